"""The paper's extensive form as arrays in HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from suls.arrays import Floats
from suls.extensive.protocol import Listener, Stocks
from suls.milp import highs
from suls.milp.solvers import Tolerances
from suls.paper.relaxation.model import Layout, add_rows, build, objective_scale
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree


class HighsTree:
    def __init__(self, tree: Subtree, stocks: Stocks, tolerances: Tolerances) -> None:
        self._layout = Layout(tree.size)
        self._scale = objective_scale(tree)
        self._model = build([tree], self._layout)
        self._base_rows = self._model.getNumRow()
        self._added_lower = np.empty(0)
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
        point = np.array(self._model.getSolution().col_value)
        return self._model.getObjectiveValue() / self._scale, point

    def add(self, rows: Rows) -> None:
        self._drop_slack_inequalities()
        add_rows(self._model, rows)
        self._added_lower = np.append(self._added_lower, rows.lower)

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
            is_slack = np.array(model.getSolution().row_value[first:]) - self._added_lower > 1e-4
            rows = (first + is_slack.nonzero()[0]).astype(np.int32)
            self._added_lower = self._added_lower[~is_slack]
            highs.check(model.deleteRows(len(rows), rows))
