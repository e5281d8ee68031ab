"""HiGHS, Gurobi and CPLEX on a MILP that is given as arrays."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from suls.arrays import Floats
from suls.clock import Clock, pass_on_ctrl_c
from suls.errors import SolverError
from suls.milp import highs
from suls.milp.branching import Search
from suls.milp.milp import Milp, MilpSolution
from suls.milp.outliers import FAR, ROUNDING, Outliers
from suls.milp.solvers import NAMES, Tolerances, explained

# With more integers or more nodes than these, HiGHS's cuts pay for themselves.
MOST_INTEGERS, MOST_NODES = 200, 600
HIGHS_TOLERANCE = 1e-7  # On rows and on reduced costs. The others get the same.
# On a small MILP, each of these costs HiGHS more time than it saves.
SMALL_COLUMNS = 2000
EXTRAS = (
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
    "mip_detect_symmetry",
)


class NoOptimum(SolverError):
    """The MILP has no solution, or no least one."""


# Takes a proven bound, or -inf, and a solution if there is a new one.
Listener = Callable[[float, Floats | None], None]


class ArraySolver:
    """One of them serves a whole run. No solve depends on those before it."""

    def __init__(self, name: str, tolerances: Tolerances) -> None:
        self._name, self._tolerances = name, tolerances
        self._highs = highs.new_solver()
        self.solves = 0

    def solve(
        self, milp: Milp, seconds: float = math.inf, listener: Listener | None = None
    ) -> MilpSolution:
        """Its integers are exactly whole. A failure, or no optimum, gets a second opinion."""
        if not milp.size:  # No solver takes a model without a column.
            found = self.solve(milp.with_columns([0.0], 0.0, 0.0), seconds)
            return found._replace(point=np.empty(0)) if found.is_optimal else found
        clock = Clock(seconds)
        try:
            return self._attempt(milp, clock, self._tolerances, listener)
        except SolverError:
            return self._attempt(milp, clock, self._tolerances.safer(), listener)

    def _attempt(
        self, milp: Milp, clock: Clock, tolerances: Tolerances, listener: Listener | None
    ) -> MilpSolution:
        if not clock.remaining():
            return MilpSolution()
        self.solves += 1
        outliers = Outliers(milp)
        with explained(self._name):
            if not milp.integer.any():
                found = self._call(outliers.rest, clock.remaining(), tolerances)
            else:
                found = self._search_on_lps(milp, outliers, clock, tolerances)
                if not found.is_optimal:
                    found = self._search_on_milps(milp, outliers, clock, tolerances, listener)
        if not found.bound < math.inf or (found.is_optimal and found.point is None):
            raise SolverError(f"{NAMES[self._name]} gave no usable bound")
        if found.point is None:
            return found
        # Far out, the bound is a difference of large terms, and is known only to their rounding.
        terms = float(abs(milp.cost * found.point).sum())
        bound = found.bound - (ROUNDING * terms if terms > FAR else 0.0)
        return found._replace(bound=bound, point=found.point.clip(milp.lower, milp.upper) + 0.0)

    def _search_on_lps(
        self, milp: Milp, outliers: Outliers, clock: Clock, tolerances: Tolerances
    ) -> MilpSolution:
        """It gives up on all but a tiny MILP."""
        is_tiny = milp.integer.sum() <= MOST_INTEGERS and milp.size <= SMALL_COLUMNS
        if not (self._name == "highs" and tolerances.presolve and is_tiny):
            return MilpSolution()
        lp: Any = self._highs
        integers = np.flatnonzero(milp.integer).astype(np.int32)
        rows = np.arange(len(milp.lengths), dtype=np.int32)
        self._load(replace(outliers.rest, integer=np.zeros(milp.size, bool)))
        highs.set_options(lp, presolve="off", time_limit=clock.remaining() + lp.getRunTime())

        def solve_node(lower: Floats, upper: Floats) -> MilpSolution | None:
            lp.changeColsBounds(len(integers), integers, lower[integers], upper[integers])
            if outliers.has_huge:
                lp.changeRowsBounds(len(rows), rows, *outliers.sides(lower, upper))
            lp.run()
            if (status := lp.getModelStatus()) == highspy.HighsModelStatus.kInfeasible:
                return None
            if status != highspy.HighsModelStatus.kOptimal:
                return MilpSolution()
            return MilpSolution(lp.getObjectiveValue(), np.array(lp.getSolution().col_value), True)

        search = Search(milp, outliers, tolerances)
        with highs.own_thread_pool():
            search.run(solve_node, MOST_NODES)
        return MilpSolution() if search.best is None else search.solution()

    def _search_on_milps(
        self,
        milp: Milp,
        outliers: Outliers,
        clock: Clock,
        tolerances: Tolerances,
        listener: Listener | None,
    ) -> MilpSolution:
        """Mostly it ends with its first node, the whole MILP."""

        def solve_node(lower: Floats, upper: Floats, is_lp: bool = False) -> MilpSolution | None:
            least, most = outliers.sides(lower, upper)
            node = replace(outliers.rest, lower=lower, upper=upper, least=least, most=most)
            is_root = lower is milp.lower
            try:
                if is_lp:  # Even a plan that came at the last moment is worth its repair.
                    lp = replace(node, integer=np.zeros(milp.size, bool))
                    return self._call(lp, math.inf, tolerances)
                if is_root and listener and self._name == "highs":
                    with _reporting(self._highs, milp, outliers, listener):
                        return self._call(node, clock.remaining(), tolerances)
                return self._call(node, clock.remaining(), tolerances)
            except NoOptimum:
                if is_root:
                    raise
                return None

        search = Search(milp, outliers, tolerances)
        search.run(solve_node, math.inf, repair=partial(solve_node, is_lp=True))
        if search.best is None and not search.waiting:
            raise NoOptimum(f"{NAMES[self._name]} found it infeasible with whole integers")
        return search.solution()

    def _call(self, milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
        if seconds <= 0:
            return MilpSolution()
        interface = {"highs": self._call_highs, "gurobi": _gurobi, "cplex": _cplex}[self._name]
        return interface(milp, min(seconds, 1e9), tolerances)

    def _call_highs(self, milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
        solver, is_integer, is_large = self._highs, milp.integer.any(), milp.size > SMALL_COLUMNS
        highs.set_options(
            solver,
            presolve="choose" if tolerances.presolve == is_large else "off",
            mip_rel_gap=tolerances.gap,
            mip_abs_gap=1e-9,
            mip_feasibility_tolerance=tolerances.integrality,
            **dict.fromkeys(EXTRAS, is_large),
        )
        self._load(milp)
        try:
            # For an LP the limit applies to the total time of all solves.
            is_optimal = highs.run(solver, seconds + (0 if is_integer else solver.getRunTime()))
        except SolverError as error:
            has_none = "infeasible" in str(error) or "unbounded" in str(error)
            raise NoOptimum(error) if has_none else error from None
        found = solver.getSolution()
        if is_integer:
            point = np.array(found.col_value) if found.value_valid else None
            return MilpSolution(solver.getInfoValue("mip_dual_bound")[1], point, is_optimal)
        if not is_optimal:
            return MilpSolution()
        point, duals = np.array(found.col_value), np.array(found.col_dual)
        return MilpSolution(solver.getObjectiveValue(), point, True, duals)

    def _load(self, milp: Milp) -> None:
        starts = milp.lengths.cumsum() - milp.lengths
        sizes = milp.size, len(milp.lengths), len(milp.values)
        kinds = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
        bounds = milp.lower, milp.upper, milp.least, milp.most
        matrix = starts, milp.columns, milp.values
        arguments: Any = (*sizes, *kinds, milp.constant, milp.cost, *bounds, *matrix, milp.integer)
        highs.check(self._highs.passModel(*arguments))


@contextmanager
def _reporting(
    solver: highspy.Highs, milp: Milp, outliers: Outliers, listener: Listener
) -> Iterator[None]:
    def on_bound(event: Any) -> None:
        listener(event.data_out.mip_dual_bound, None)

    def on_plan(event: Any) -> None:
        point = np.array(event.data_out.mip_solution)
        if outliers.spoiler(point, milp.lower, milp.upper) is None:
            listener(-math.inf, np.where(milp.integer, point.round(), point))

    solver.cbMipInterrupt.subscribe(on_bound)
    solver.cbMipImprovingSolution.subscribe(on_plan)
    try:
        yield
    finally:
        solver.clearCallbacks()


def _one_sided(milp: Milp) -> Iterator[tuple[list[int], list[float], str, float]]:
    """Each row's columns, values, sense and bound, with a range as two rows."""
    for end, length, least, most in zip(
        milp.lengths.cumsum(), milp.lengths, milp.least.tolist(), milp.most.tolist(), strict=True
    ):
        terms = milp.columns[end - length : end].tolist(), milp.values[end - length : end].tolist()
        sides = {"=": least} if least == most else {">": least, "<": most}
        yield from ((*terms, sense, side) for sense, side in sides.items() if math.isfinite(side))


def _gurobi(milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
    import gurobipy as gp

    with gp.Env(params={"OutputFlag": 0, "Threads": 1}) as env, gp.Model(env=env) as model:
        model.Params.TimeLimit, model.Params.MIPGap = seconds, tolerances.gap
        model.Params.FeasibilityTol = model.Params.OptimalityTol = HIGHS_TOLERANCE
        model.Params.IntFeasTol = tolerances.integrality
        model.Params.Presolve = -1 if tolerances.presolve else 0
        kinds = np.where(milp.integer, "I", "C")
        x = model.addMVar(milp.size, milp.lower, milp.upper, milp.cost, kinds).tolist()
        for columns, values, sense, side in _one_sided(milp):
            model.addLConstr(gp.LinExpr(values, [x[column] for column in columns]), sense, side)
        model.ObjCon = milp.constant
        model.optimize()
        if model.Status == gp.GRB.INTERRUPTED:
            pass_on_ctrl_c()
        if model.Status in (gp.GRB.INFEASIBLE, gp.GRB.INF_OR_UNBD, gp.GRB.UNBOUNDED):
            raise NoOptimum("Gurobi reported 'infeasible or unbounded'")
        if model.Status not in (gp.GRB.OPTIMAL, gp.GRB.TIME_LIMIT, gp.GRB.INTERRUPTED):
            raise SolverError(f"Gurobi reported the status {model.Status}")
        is_optimal = model.Status == gp.GRB.OPTIMAL
        point = np.array(model.getAttr("X", x)) if model.SolCount else None
        if model.IsMIP:
            return MilpSolution(model.ObjBound, point, is_optimal)
        if not is_optimal:
            return MilpSolution()
        return MilpSolution(model.ObjVal, point, True, np.array(model.getAttr("RC", x)))


def _cplex(milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
    import cplex

    with cplex.Cplex() as model:
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        model.parameters.threads.set(1)
        model.parameters.timelimit.set(seconds)
        model.parameters.mip.tolerances.mipgap.set(tolerances.gap)
        model.parameters.mip.tolerances.integrality.set(tolerances.integrality)
        model.parameters.simplex.tolerances.feasibility.set(HIGHS_TOLERANCE)
        model.parameters.simplex.tolerances.optimality.set(HIGHS_TOLERANCE)
        model.parameters.preprocessing.presolve.set(int(tolerances.presolve))
        kinds = "".join(np.where(milp.integer, "I", "C")) if milp.integer.any() else ""
        model.variables.add(milp.cost.tolist(), milp.lower.tolist(), milp.upper.tolist(), kinds)
        rows = list(_one_sided(milp))
        senses = "".join({"=": "E", ">": "G", "<": "L"}[row[2]] for row in rows)
        model.linear_constraints.add([row[:2] for row in rows], senses, [row[3] for row in rows])
        model.objective.set_offset(milp.constant)
        model.solve()
        found, status = model.solution, model.solution.get_status_string()
        is_optimal = "optimal" in status and "infeasib" not in status
        if "abort" in status:
            pass_on_ctrl_c()
        elif not is_optimal and "time limit" not in status:
            has_none = "infeasible" in status or "unbounded" in status
            raise (NoOptimum if has_none else SolverError)(f"CPLEX reported {status!r}")
        point = np.array(found.get_values()) if found.is_primal_feasible() else None
        if kinds:
            bound = found.MIP.get_best_objective()
            return MilpSolution(bound if abs(bound) < 1e70 else -math.inf, point, is_optimal)
        if not is_optimal:
            return MilpSolution()
        duals = np.array(found.get_reduced_costs())
        return MilpSolution(found.get_objective_value(), point, True, duals)
