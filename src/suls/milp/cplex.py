"""CPLEX."""

import math
from typing import Any

import cplex
import numpy as np

from suls.arrays import Floats, Ints
from suls.clock import pass_on_ctrl_c
from suls.errors import SolverError
from suls.milp.milp import Milp, Solution
from suls.milp.solvers import TOLERANCE, Listener, NoOptimum, Tolerances


def _pairs(places: Ints, values: Any) -> list[tuple[int, Any]]:
    return list(zip(places.tolist(), np.asarray(values).tolist(), strict=True))


def _finite(numbers: Floats) -> Floats:
    return numbers.clip(-cplex.infinity, cplex.infinity)


class Backend:
    def __init__(self, tolerances: Tolerances, is_repeated: bool) -> None:
        self._tolerances = tolerances
        self.steps = 0

    def load(self, milp: Milp) -> None:
        self._model = model = cplex.Cplex()
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        options = model.parameters
        options.threads.set(1)
        options.simplex.tolerances.feasibility.set(TOLERANCE)
        options.simplex.tolerances.optimality.set(TOLERANCE)
        options.mip.tolerances.mipgap.set(self._tolerances.gap)
        options.mip.tolerances.integrality.set(self._tolerances.integrality)
        options.preprocessing.presolve.set(int(not self._tolerances.is_careful))
        self.extend(milp)

    def extend(self, more: Milp) -> None:
        model, first = self._model, self._model.linear_constraints.get_num()
        if more.size:
            bounds = _finite(more.lower).tolist(), _finite(more.upper).tolist()
            model.variables.add(more.cost.tolist(), *bounds)
        if rows := len(more.lengths):
            model.linear_constraints.add(list(more.each_row()))
            self.set_sides(first + np.arange(rows), more.least, more.most)

    def drop_rows(self, rows: Ints) -> None:
        self._model.linear_constraints.delete(rows.tolist())

    def drop_columns(self, columns: Ints) -> None:
        self._model.variables.delete(columns.tolist())

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._model.objective.set_linear(_pairs(columns, costs))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._model.variables.set_lower_bounds(_pairs(columns, _finite(lower)))
        self._model.variables.set_upper_bounds(_pairs(columns, _finite(upper)))

    def set_sides(self, rows: Ints, least: Floats, most: Floats) -> None:
        """A range counts from its side nearer to 0, so that a generous one costs no digit."""
        least, most = _finite(least), _finite(most)
        kinds = [least == most, least == -cplex.infinity, most == cplex.infinity]
        senses = np.select(kinds, ["E", "L", "G"], "R")
        is_from_most = (senses == "L") | ((senses == "R") & (abs(most) < abs(least)))
        widths = np.where(is_from_most, least - most, most - least) * (senses == "R")
        constraints = self._model.linear_constraints
        constraints.set_senses(_pairs(rows, senses))
        constraints.set_rhs(_pairs(rows, np.where(is_from_most, most, least)))
        constraints.set_range_values(_pairs(rows, widths))

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        entries = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
        self._model.linear_constraints.set_coefficients(list(entries))

    def _run(self, seconds: float) -> bool:
        model = self._model
        model.parameters.timelimit.set(min(seconds, 1e9))
        model.solve()
        status = model.solution.get_status_string()
        is_optimal = "optimal" in status and "infeasib" not in status
        if "abort" in status:
            pass_on_ctrl_c()
        elif not is_optimal and "time limit" not in status:
            has_none = "infeasible" in status or "unbounded" in status
            raise (NoOptimum if has_none else SolverError)(f"CPLEX reported {status!r}")
        self.steps += model.solution.progress.get_num_iterations()
        return is_optimal

    def solve_lp(self, seconds: float) -> float | None:
        return float(self._model.solution.get_objective_value()) if self._run(seconds) else None

    def point(self) -> Floats:
        return np.array(self._model.solution.get_values())

    def reduced_costs(self, count: int) -> Floats:
        return np.array(self._model.solution.get_reduced_costs()[:count])

    def duals(self) -> Floats:
        rows = self._model.linear_constraints.get_num()
        return np.array(self._model.solution.get_dual_values() if rows else [])

    def search(
        self, integers: Ints, constant: float, seconds: float, listener: Listener | None
    ) -> Solution:
        model = self._model
        model.objective.set_offset(constant)
        model.variables.set_types([(column, "I") for column in integers.tolist()])
        try:
            is_optimal = self._run(seconds)
            bound = model.solution.MIP.get_best_objective()
            point = self.point() if model.solution.is_primal_feasible() else None
            return Solution(bound if abs(bound) < 1e70 else -math.inf, point, is_optimal)
        finally:
            model.objective.set_offset(0.0)
            model.set_problem_type(model.problem_type.LP)
