"""The instance as the solvers see it: quantities counted in whole stock units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from suls import limits
from suls.arrays import Floats
from suls.instance.instance import Instance
from suls.instance.units import Unit, unit_for


@dataclass(frozen=True, eq=False)
class GridStage:
    """A stage in stock units. `big_m` is M_n, the largest demand from a node to a leaf."""

    demand: Floats
    setup_cost: Floats
    production_cost: Floats
    holding_cost: Floats
    big_m: Floats
    probability: Floats

    @cached_property
    def tables(self) -> dict[str, Floats]:
        return {
            "demand": self.demand,
            "setup_cost": self.setup_cost,
            "production_cost": self.production_cost,
            "holding_cost": self.holding_cost,
            "big_m": self.big_m,
        }

    @cached_property
    def chains(self) -> list[list[tuple[int, float, float, float, int]]]:
        """Each realization's periods as plain (d, f, g, h, M), for loops over a whole grid."""
        by_realization = zip(*(table.tolist() for table in self.tables.values()), strict=True)
        return [
            [(int(d), f, g, h, int(m)) for d, f, g, h, m in zip(*terms, strict=True)]
            for terms in by_realization
        ]


@dataclass(frozen=True, eq=False)
class Grid:
    """An instance rescaled so that demands are whole numbers; costs keep their meaning.

    Some optimal plan then has whole stocks, in 0..`max_stock`. Where the grid would pass its
    limit, `integral` is false and `unit` only brings the numbers to a size that suits a MILP.
    """

    instance: Instance
    stages: tuple[GridStage, ...]
    unit: Unit
    initial_stock: float
    max_stock: int
    levels: int

    @property
    def integral(self) -> bool:
        return self.unit.is_exact

    @property
    def bits(self) -> int:
        """The length of the stock's binary expansion in Phase II."""
        return max(self.max_stock.bit_length(), 1)

    def tolerance(self, least: float) -> float:
        """`least`, or more where stocks are so large that an LP solver could not resolve it."""
        return max(least, 1e-7 * self.max_stock)

    def stored_arrays(self, groups: Sequence[range]) -> int:
        """What the dp engine keeps for these macro-stages: ψ, and V for each realization."""
        return sum(len(self.stages[stages[0]].probability) + 1 for stages in groups)

    def room(self, stored_arrays: int = 1) -> int:
        """The most levels that dynamic programming can sweep in reasonable time and memory."""
        records = sum(stage.demand.size for stage in self.stages)
        return min(
            limits.STOCK_LEVELS,
            limits.SWEEP_STEPS // records,
            limits.STORED_VALUES // stored_arrays,
        )

    def require_sweep(self, stored_arrays: int = 1) -> None:
        room = self.room(stored_arrays)
        coarser = unit_for(self.max_stock * float(self.unit), room)
        limits.require(
            self.levels,
            room,
            "stock levels in the grid",
            f"round demands up to a coarser unit (--stock-unit {coarser:.15g}), use the method "
            "exact, or use the milp engine (--engine milp) with a Phase I method such as "
            "extSDDiP-I-2",
        )


def make_grid(instance: Instance) -> Grid:
    demands = (amount for stage in instance.stages for amount in stage.demand.ravel().tolist())
    unit = Unit.common_to([instance.initial_stock, *demands])
    peak = sum(float(stage.demand.sum(axis=1).max()) for stage in instance.stages)
    span = max(peak, instance.initial_stock)
    levels = round(Fraction(span) / unit.size) + 1
    if levels > limits.STOCK_LEVELS:
        unit = Unit(Fraction(10) ** (math.floor(math.log10(span)) - 3), is_exact=False)

    stages: list[GridStage] = []
    later_demand = 0.0
    for stage in reversed(instance.stages):
        demand = unit.count(stage.demand)
        big_m = demand[:, ::-1].cumsum(axis=1)[:, ::-1] + later_demand
        later_demand = float(big_m[:, 0].max())
        unit_costs = unit.price(stage.production_cost), unit.price(stage.holding_cost)
        stages.append(GridStage(demand, stage.setup_cost, *unit_costs, big_m, stage.probability))
    initial_stock = float(unit.count(instance.initial_stock))
    max_stock = math.ceil(max(later_demand, initial_stock))
    return Grid(instance, tuple(stages[::-1]), unit, initial_stock, max_stock, levels)
