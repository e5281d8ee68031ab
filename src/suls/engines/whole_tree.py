"""The extensive form as a solver holds it: as arrays in HiGHS, or through Pyomo elsewhere.

All numbers here are in the solver's units. `stocks` are the initial one and the largest.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol

import highspy
import numpy as np

from suls.arrays import Floats
from suls.engines import highs, solvers
from suls.engines.rows import Rows
from suls.problem.subtree import Subtree

# Takes a proven bound, or -inf, and the production of a feasible plan if there is a new one.
Listener = Callable[[float, Floats | None], None]
Stocks = tuple[float, float]


class WholeTree(Protocol):
    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        """The LP's optimum and its x, y and z, or None: an unfinished LP proves nothing."""

    def add(self, rows: Rows) -> None:
        """Add inequalities on x, y and z."""

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        """Branch and cut. Returns whether the solver finished."""


class HighsTree:
    def __init__(self, tree: Subtree, stocks: Stocks, tolerances: solvers.Tolerances) -> None:
        self._layout = highs.Layout(tree.size)
        self._scale = highs.objective_scale(tree)
        self._model = highs.build([tree], self._layout)
        self._base_rows = self._model.getNumRow()
        highs.check(self._model.changeColBounds(self._layout.z, stocks[0], stocks[0]))
        highs.set_options(
            self._model,
            mip_rel_gap=tolerances.gap,
            mip_feasibility_tolerance=tolerances.integrality,
            presolve="choose" if tolerances.presolve else "off",
        )

    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        # For an LP the limit applies to the total time of all solves.
        if not highs.run(self._model, self._model.getRunTime() + seconds):
            return None
        point = np.array(self._model.getSolution().col_value[: self._layout.stock])
        return self._model.getObjectiveValue() / self._scale, point

    def add(self, rows: Rows) -> None:
        self._drop_slack_inequalities()
        highs.add_rows(self._model, rows)

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        model, size = self._model, self._layout.nodes
        self._drop_slack_inequalities()
        # Otherwise HiGHS completes the LP's solution by a smaller MILP, whose bounds are not ours.
        model.clearSolver()
        setups = np.arange(size, 2 * size, dtype=np.int32)
        integer = np.full(size, int(highspy.HighsVarType.kInteger), dtype=np.uint8)
        highs.check(model.changeColsIntegrality(size, setups, integer))

        def on_bound(event: Any) -> None:
            listener(event.data_out.mip_dual_bound / self._scale, None)

        def on_plan(event: Any) -> None:
            listener(-math.inf, np.array(event.data_out.mip_solution[:size]))

        model.cbMipInterrupt.subscribe(on_bound)
        model.cbMipImprovingSolution.subscribe(on_plan)
        finished = highs.run(model, seconds)
        solution = model.getSolution()
        production = np.array(solution.col_value[:size]) if solution.value_valid else None
        listener(model.getInfo().mip_dual_bound / self._scale, production)
        return finished

    def _drop_slack_inequalities(self) -> None:
        """They would slow every later solve, and add nothing to the present bound."""
        model, first = self._model, self._base_rows
        if (
            model.getNumRow() > first
            and model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        ):
            slack = (
                np.array(model.getSolution().row_value[first:]) - model.getLp().row_lower_[first:]
            )
            rows = (first + (slack > 1e-4).nonzero()[0]).astype(np.int32)
            highs.check(model.deleteRows(len(rows), rows))


class PyomoTree:
    def __init__(
        self, tree: Subtree, stocks: Stocks, tolerances: solvers.Tolerances, solver: str
    ) -> None:
        import pyomo.environ as pyo

        from suls.engines import milp_model

        self._model = milp_model.build(tree, stocks[1], has_future=False)
        self._model.z.bounds = stocks[0], stocks[0]
        self._model.y.domain = pyo.UnitInterval
        self._scale = highs.objective_scale(tree)
        self._model.cost.expr *= self._scale
        self._solver = solvers.load(solver, self._model, tolerances)

    def _point(self) -> Floats:
        m = self._model
        return np.array([variable.value or 0.0 for variable in (*m.x.values(), *m.y.values(), m.z)])

    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        outcome = self._solver.solve(seconds, integer=False)
        return (outcome.bound / self._scale, self._point()) if outcome.optimal else None

    def add(self, rows: Rows) -> None:
        from suls.engines import milp_model

        self._solver.add(milp_model.add_inequalities(self._model, rows))

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        import pyomo.environ as pyo

        self._model.y.domain = pyo.Binary
        self._solver.update(list(self._model.y.values()))
        outcome = self._solver.solve(seconds)
        production = self._point()[: len(self._model.x)] if outcome.feasible else None
        listener(outcome.bound / self._scale, production)
        return outcome.optimal


def load(tree: Subtree, stocks: Stocks, solver: str, tolerances: solvers.Tolerances) -> WholeTree:
    if solver == "highs":
        return HighsTree(tree, stocks, tolerances)
    return PyomoTree(tree, stocks, tolerances, solver)
