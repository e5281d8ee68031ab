"""What every policy can do, whichever method found it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.problem.grid import Grid
from suls.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

# One seed feeds three streams, so that no policy is judged on the scenarios it was trained on.
TRAINING_STREAM, UPPER_BOUND_STREAM, SIMULATION_STREAM = range(3)


class Policy(ABC):
    """Decides production in every period of every scenario."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.instance = grid.instance

    @abstractmethod
    def _production(self, scenarios: Ints) -> Floats:
        """Stock units produced, with a row per scenario and a column per period."""

    @abstractmethod
    def expected_cost(self) -> float:
        """The exact expected cost over all scenarios."""

    def table(self) -> "pd.DataFrame":
        """For each stage, realization, period and range of stock, the level to produce up to."""
        raise InputError(
            "only the dp engine and the method exact give a policy as a table; "
            "this policy can be followed along a scenario and simulated"
        )

    def produce_now(self) -> list[float]:
        """Production in each period of the first stage."""
        scenario = np.zeros((1, len(self.instance.stages)), dtype=np.int64)
        first_stage = self._production(scenario)[0, : self.instance.stages[0].periods]
        return [float(amount) for amount in self._grid.to_quantity(first_stage)]

    def follow(self, scenario: Sequence[str | int]) -> "pd.DataFrame":
        """The plan along one scenario, given as a realization's name for each later stage."""
        import pandas as pd

        indices = find_scenario(self.instance, scenario)
        keys = [
            (number, stage.names[index], period + 1)
            for number, (stage, index) in enumerate(
                zip(self.instance.stages, indices, strict=True), 1
            )
            for period in range(stage.periods)
        ]
        plan = {name: values[0] for name, values in self.trace(np.array([indices])).items()}
        return pd.DataFrame(keys, columns=["stage", "realization", "period"]).assign(**plan)

    def simulate(self, scenarios: int = 1000, *, seed: int = 0) -> Floats:
        """The total costs of independent random scenarios."""
        return self.costs(self.draw(scenarios, seed))

    def draw(self, count: int, seed: int, stream: int = SIMULATION_STREAM) -> Ints:
        require_simulation(self.instance, count, seed)
        return self.instance.sample(np.random.default_rng([seed, stream]), count)

    def costs(self, scenarios: Ints) -> Floats:
        totals: Floats = self.trace(scenarios)["cost"].sum(axis=1)
        return totals

    def trace(self, scenarios: Ints) -> dict[str, Floats]:
        """Demand, production, stock and cost, with a row per scenario and a column per period."""
        grid = self._grid

        def along(name: str) -> Floats:
            return np.hstack([getattr(s, name)[scenarios[:, i]] for i, s in enumerate(grid.stages)])

        demand, production = along("demand"), self._production(scenarios)
        stock = np.maximum(grid.initial_stock + (production - demand).cumsum(axis=1), 0.0)
        cost = (
            along("setup_cost") * (production > 0)
            + along("production_cost") * production
            + along("holding_cost") * stock
        )
        quantities = {"demand": demand, "production": production, "stock": stock}
        return {name: grid.to_quantity(units) for name, units in quantities.items()} | {
            "cost": cost
        }


def find_scenario(instance: Instance, scenario: Sequence[str | int]) -> list[int]:
    """The index of each stage's realization, from their names; the first may be left out."""
    stages = instance.stages
    names = [str(name).strip() for name in scenario]
    if len(names) == len(stages) - 1:
        names.insert(0, stages[0].names[0])
    if len(names) != len(stages):
        raise InputError(
            f"a scenario names a realization for each of the {len(stages) - 1} stages "
            f"after the first, but this one has {len(names)}"
        )
    indices = []
    for number, (stage, name) in enumerate(zip(stages, names, strict=True), start=1):
        known = [known.casefold() for known in stage.names]
        if name.casefold() not in known:
            choices = ", ".join(stage.names)
            raise InputError(f"stage {number} has no realization {name!r}, only {choices}")
        indices.append(known.index(name.casefold()))
    return indices


def require_simulation(instance: Instance, count: int, seed: int) -> None:
    if count < 1 or seed < 0:
        raise InputError("a simulation needs at least 1 scenario and a seed from 0 up")
    periods = count * sum(stage.periods for stage in instance.stages)
    limits.require(periods, limits.SIMULATED_PERIODS, "periods to simulate", "draw fewer scenarios")
