"""HiGHS, Gurobi and CPLEX on a MILP that is given as arrays."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from suls import highs
from suls.arrays import Floats
from suls.errors import SolverError
from suls.models.branching import MOST_INTEGERS, branch
from suls.models.milp import Milp
from suls.solvers import NAMES, Tolerances, explained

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


class MilpSolution(NamedTuple):
    """`bound` is proven. Only an LP has `reduced_costs`."""

    bound: float = -math.inf
    point: Floats | None = None
    is_optimal: bool = False
    reduced_costs: Floats | None = None


class ArraySolver:
    """One of them serves a whole run. No solve depends on those before it."""

    def __init__(self, name: str, tolerances: Tolerances) -> None:
        self._name, self._tolerances = name, tolerances
        self.highs = highs.new_solver()
        self.solves = 0

    def solve(self, milp: Milp, seconds: float = math.inf) -> MilpSolution:
        """A failure, and a claim that there is no optimum, get a second opinion."""
        if not milp.size:  # No solver takes a model without a column.
            return self.solve(milp.with_columns([0.0], 0.0, 0.0), seconds)
        try:
            return self._attempt(milp, seconds, self._tolerances)
        except SolverError:
            return self._attempt(milp, seconds, self._tolerances.safer())

    def made_whole(self, milp: Milp, point: Floats) -> Floats:
        """A solution whose integers are exactly whole, as a big M lets much through a tolerance."""
        whole = np.where(milp.integer, point.round(), point)
        if milp.fraction_in(point) > 1e-12:
            bounds = (np.where(milp.integer, whole, bound) for bound in (milp.lower, milp.upper))
            fixed = replace(milp.relaxed(), lower=next(bounds), upper=next(bounds))
            solved = self.solve(fixed).point
            assert solved is not None
            whole = np.where(milp.integer, whole, solved)
        return np.array(whole.clip(milp.lower, milp.upper) + 0.0)

    def _attempt(self, milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
        if seconds <= 0:
            return MilpSolution()
        self.solves += 1
        interface = {"highs": self._highs, "gurobi": _gurobi, "cplex": _cplex}[self._name]
        with explained(self._name):
            found = interface(milp, min(seconds, 1e9), tolerances)
        if not found.bound < math.inf or (found.is_optimal and found.point is None):
            raise SolverError(f"{NAMES[self._name]} gave no usable bound")
        return found._replace(bound=found.bound + milp.constant)

    def _highs(self, milp: Milp, seconds: float, tolerances: Tolerances) -> MilpSolution:
        solver, is_integer, is_large = self.highs, milp.integer.any(), milp.size > SMALL_COLUMNS
        highs.set_options(
            solver,
            presolve="choose" if tolerances.presolve == is_large else "off",
            mip_rel_gap=tolerances.gap,
            mip_abs_gap=1e-9,
            mip_feasibility_tolerance=tolerances.integrality,
            **dict.fromkeys(EXTRAS, is_large),
        )
        if tolerances.presolve and 0 < milp.integer.sum() <= MOST_INTEGERS and not is_large:
            self._load(milp.relaxed())
            highs.set_options(solver, time_limit=seconds + solver.getRunTime())
            if best := branch(solver, milp, tolerances):
                return MilpSolution(*best, is_optimal=True)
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
        arguments: Any = (*sizes, *kinds, 0.0, milp.cost, *bounds, *matrix, milp.integer)
        highs.check(self.highs.passModel(*arguments))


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
        model.Params.IntFeasTol = tolerances.integrality
        model.Params.Presolve = -1 if tolerances.presolve else 0
        kinds = np.where(milp.integer, "I", "C")
        x = model.addMVar(milp.size, milp.lower, milp.upper, milp.cost, kinds).tolist()
        for columns, values, sense, side in _one_sided(milp):
            model.addLConstr(gp.LinExpr(values, [x[column] for column in columns]), sense, side)
        model.optimize()
        if model.Status in (gp.GRB.INFEASIBLE, gp.GRB.INF_OR_UNBD, gp.GRB.UNBOUNDED):
            raise NoOptimum("Gurobi reported 'infeasible or unbounded'")
        if model.Status not in (gp.GRB.OPTIMAL, gp.GRB.TIME_LIMIT):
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
        model.parameters.preprocessing.presolve.set(int(tolerances.presolve))
        kinds = "".join(np.where(milp.integer, "I", "C")) if milp.integer.any() else ""
        model.variables.add(milp.cost.tolist(), milp.lower.tolist(), milp.upper.tolist(), kinds)
        rows = list(_one_sided(milp))
        senses = "".join({"=": "E", ">": "G", "<": "L"}[row[2]] for row in rows)
        model.linear_constraints.add([row[:2] for row in rows], senses, [row[3] for row in rows])
        model.solve()
        found, status = model.solution, model.solution.get_status_string()
        is_optimal = "optimal" in status and "infeasib" not in status
        if not is_optimal and "time limit" not in status:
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
