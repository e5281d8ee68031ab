"""Policies that come as a plan for every node of a subtree."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from suls.arrays import Floats, Ints
from suls.paper.grid import Grid
from suls.paper.policies.grid import GridPolicy
from suls.paper.subtree import Subtree, node_costs

# From (macro-stage, realization, entering stock) to the subtree, its production and its stock.
Planner = Callable[[int, int, float], tuple[Subtree, Floats, Floats]]


class TreePolicy(GridPolicy):
    """Asks `planner` for a subtree's plan at the start of each macro-stage, once per stock."""

    def __init__(self, grid: Grid, groups: Sequence[range], planner: Planner) -> None:
        super().__init__(grid)
        self._groups = groups
        self._plan = cache(planner)

    def _production(self, scenarios: Ints) -> Floats:
        rows = []
        for scenario in scenarios.tolist():
            stock, row = self._grid.initial_stock, []
            for macro, stages in enumerate(self._groups):
                tree, production, stocks = self._plan(macro, scenario[stages[0]], stock)
                path = tree.path(scenario[stages.start : stages.stop])
                row.append(production[path])
                stock = float(stocks[path[-1]])
            rows.append(np.concatenate(row))
        return np.array(rows)

    def expected_cost(self) -> float:
        chances, total = {self._grid.initial_stock: 1.0}, 0.0
        for macro, stages in enumerate(self._groups):
            reached: dict[float, float] = {}
            for stock, chance in chances.items():
                for realization, share in enumerate(self._grid.stages[stages[0]].probability):
                    tree, production, stocks = self._plan(macro, realization, stock)
                    weights = chance * share * tree.probability
                    total += float((weights * node_costs(tree, production, stocks)).sum())
                    leaves = stocks[tree.leaves].tolist(), weights[tree.leaves].tolist()
                    for leaving, weight in zip(*leaves, strict=True):
                        reached[leaving] = reached.get(leaving, 0.0) + weight
            chances = reached
        return total
