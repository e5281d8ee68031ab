"""The extensive form for solvers other than HiGHS."""

import numpy as np
import pyomo.environ as pyo

from suls.arrays import Floats
from suls.extensive.protocol import Listener, Stocks
from suls.milp.solvers import Tolerances
from suls.paper.milp import interfaces, model
from suls.paper.relaxation.model import objective_scale
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree


class PyomoTree:
    def __init__(self, tree: Subtree, stocks: Stocks, tolerances: Tolerances, solver: str) -> None:
        self._model = model.build(tree, stocks[1], has_future=False)
        self._model.z.bounds = stocks[0], stocks[0]
        self._model.y.domain = pyo.UnitInterval
        self._scale = objective_scale(tree)
        self._model.cost.expr *= self._scale
        self._solver = interfaces.load(solver, self._model, tolerances)

    def _point(self) -> Floats:
        m = self._model
        return np.array([variable.value or 0.0 for variable in model.columns(m)])

    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        outcome = self._solver.solve(seconds, integer=False)
        return (outcome.bound / self._scale, self._point()) if outcome.optimal else None

    def add(self, rows: Rows) -> None:
        self._solver.add(model.add_inequalities(self._model, rows))

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        self._model.y.domain = pyo.Binary
        self._solver.update(list(self._model.y.values()))
        outcome = self._solver.solve(seconds)
        production = self._point()[: len(self._model.x)] if outcome.feasible else None
        listener(outcome.bound / self._scale, production)
        return outcome.optimal
