"""What the policies of the paper's model share."""

from abc import abstractmethod

import numpy as np

from suls.arrays import Floats, Ints
from suls.instance.policy import Policy
from suls.paper.grid import Grid


class GridPolicy(Policy):
    """A policy for the paper's model."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.instance = grid.instance

    @abstractmethod
    def _production(self, scenarios: Ints) -> Floats:
        """Stock units produced, with a row per scenario and a column per period."""

    def _walk(self, scenarios: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        grid = self._grid
        by_stage = list(zip(grid.stages, scenarios.T, strict=True))

        def along(name: str) -> Floats:
            return np.concatenate([s.tables[name][drawn] for s, drawn in by_stage], axis=1)

        demand, production = along("demand"), self._production(scenarios)
        stock = grid.initial_stock + (production - demand).cumsum(axis=1)
        stock[stock < 1e-14 * grid.max_stock] = 0.0
        quantities = {"demand": demand, "production": production, "stock": stock}
        return {name: grid.unit.quantity(units) for name, units in quantities.items()}, {
            "setup": np.where(production > 0, along("setup_cost"), 0.0),
            "production": along("production_cost") * production,
            "holding": along("holding_cost") * stock,
        }
