"""The paper's extensive form as a solver holds it, in the solver's units."""

from dataclasses import replace

import numpy as np

from suls.arrays import Floats
from suls.milp.solvers import Listener, Tolerances
from suls.milp.warm import WarmModel
from suls.paper.relaxation.model import Layout, formulate, objective_scale, with_rows
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree


class WholeTree:
    def __init__(self, tree: Subtree, stock: float, solver: str, tolerances: Tolerances) -> None:
        self._layout, self._scale = Layout(tree.size), objective_scale(tree)
        self._lp = formulate([tree], self._layout)
        self._lp.lower[self._layout.z] = self._lp.upper[self._layout.z] = stock
        self._base_rows = len(self._lp.lengths)
        self._solver = WarmModel(solver, tolerances, is_repeated=False)
        self._point: Floats | None = None  # Of the LP as it stands.

    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        """The LP's optimum and its x, y, z and s, or None: an unfinished LP proves nothing."""
        bound, self._point, *_ = self._solver.solve(self._lp, seconds)
        return None if self._point is None else (bound / self._scale, self._point)

    def add(self, rows: Rows) -> None:
        """Add inequalities on x, y, z and s."""
        self._drop_slack_inequalities()
        self._lp = with_rows(self._lp, rows)

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        """Branch and cut. The `listener` gets what each node produces. True if it finished."""
        nodes = self._layout.nodes

        def report(bound: float, point: Floats | None) -> None:
            listener(bound / self._scale, None if point is None else point[:nodes])

        self._drop_slack_inequalities()
        is_setup = np.arange(self._lp.size) // nodes == 1
        found = self._solver.solve(replace(self._lp, integer=is_setup), seconds, report)
        report(found.bound, found.point)
        return found.is_optimal

    def _drop_slack_inequalities(self) -> None:
        """They would slow every later solve, and add nothing to the present bound."""
        if self._point is not None and len(self._lp.lengths) > self._base_rows:
            is_slack = self._lp.levels(self._point) - self._lp.least > 1e-4
            is_slack[: self._base_rows] = False
            self._solver.drop_rows(is_slack)
            self._lp = self._lp.without_rows(is_slack)
        self._point = None
