"""The instance as the solvers see it: quantities counted in whole stock units."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.problem.instance import Instance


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
    def chains(self) -> list[list[tuple[int, float, float, float, int]]]:
        """Each realization's periods as plain (d, f, g, h, M), for loops over a whole grid."""
        data = (self.demand, self.setup_cost, self.production_cost, self.holding_cost, self.big_m)
        return [
            [(int(d), f, g, h, int(m)) for d, f, g, h, m in chain]
            for chain in np.stack(data, axis=2).tolist()
        ]


@dataclass(frozen=True, eq=False)
class Grid:
    """An instance rescaled so that demands are whole numbers; costs keep their meaning.

    Some optimal plan then has whole stocks, in 0..`max_stock`. Where the grid would pass its
    limit, `integral` is false and `unit` only brings the numbers to a size that suits a MILP.
    """

    instance: Instance
    stages: tuple[GridStage, ...]
    unit: Fraction
    initial_stock: float
    max_stock: int
    levels: int
    integral: bool

    @property
    def bits(self) -> int:
        """The length of the stock's binary expansion in Phase II."""
        return max(self.max_stock.bit_length(), 1)

    def tolerance(self, least: float) -> float:
        """`least`, or more where stocks are so large that an LP solver could not resolve it."""
        return max(least, 1e-7 * self.max_stock)

    def to_quantity(self, units: Floats) -> Floats:
        """Stock units in the user's own measure."""
        return units * float(self.unit.numerator) / float(self.unit.denominator)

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


def unit_for(span: float, levels: float) -> float:
    """The least power of ten that measures `span` in half as many steps as `levels`, or fewer."""
    return float(f"1e{math.ceil(math.log10(max(2 * span / levels, 1e-300)))}")


def decimal(value: float) -> Fraction:
    # Fifteen digits drop binary noise, as in 0.1 + 0.2, and are all that a spreadsheet keeps.
    return Fraction(f"{value:.15g}")


def common_unit(amounts: Iterable[float]) -> Fraction:
    """The largest unit that measures every amount exactly."""
    exact = [decimal(amount) for amount in set(amounts)]
    denominator = math.lcm(*(amount.denominator for amount in exact))
    return Fraction(math.gcd(*(int(amount * denominator) for amount in exact)) or 1, denominator)


def make_grid(instance: Instance) -> Grid:
    demands = (amount for stage in instance.stages for amount in stage.demand.ravel().tolist())
    unit = common_unit([instance.initial_stock, *demands])
    peak = sum(float(stage.demand.sum(axis=1).max()) for stage in instance.stages)
    span = max(peak, instance.initial_stock)
    levels = round(Fraction(span) / unit) + 1
    integral = levels <= limits.STOCK_LEVELS
    if not integral:
        unit = Fraction(10) ** (math.floor(math.log10(span)) - 3)

    def in_units(amount: Floats) -> Floats:
        scaled = amount / float(unit)
        return scaled.round() if integral else scaled

    stages: list[GridStage] = []
    later_demand = 0.0
    for stage in reversed(instance.stages):
        demand = in_units(stage.demand)
        big_m = demand[:, ::-1].cumsum(axis=1)[:, ::-1] + later_demand
        later_demand = float(big_m[:, 0].max())
        unit_costs = stage.production_cost * float(unit), stage.holding_cost * float(unit)
        stages.append(GridStage(demand, stage.setup_cost, *unit_costs, big_m, stage.probability))
    initial_stock = float(in_units(np.array(instance.initial_stock)))
    max_stock = math.ceil(max(later_demand, initial_stock))
    return Grid(instance, tuple(stages[::-1]), unit, initial_stock, max_stock, levels, integral)


def coarsen(instance: Instance, unit: float) -> Instance:
    """Round demands up, and the initial stock down, to multiples of `unit`.

    A plan for the rounded instance therefore meets the true demands. Limits are rounded inwards,
    and a normal or Poisson demand keeps its mean: its outcomes are what is rounded.
    """
    if not (math.isfinite(unit) and unit > 0):
        raise InputError(f"the stock unit must be a positive number, not {unit}")
    up, down = (rounding(unit, direction) for direction in (math.ceil, math.floor))
    stages, has_laws = [], False
    for stage in instance.stages:
        is_law = np.full(stage.demand.shape, instance.distribution == "poisson")
        is_law |= False if stage.demand_sd is None else stage.demand_sd > 0
        has_laws |= bool(is_law.any())
        limited: dict[str, Any] = {
            name: rounded(getattr(stage, name))
            for name, rounded in (("capacity", down), ("max_stock", down), ("min_production", up))
            if getattr(stage, name) is not None
        }
        demand = np.where(is_law, stage.demand, up(stage.demand))
        stages.append(replace(stage, demand=demand, **limited))
    return replace(
        instance,
        stages=stages,
        initial_stock=float(down(instance.initial_stock)),
        stock_unit=unit if has_laws else instance.stock_unit,
    )


def rounding(unit: float, direction: Callable[[Fraction], int]) -> Callable[[ArrayLike], Floats]:
    step = decimal(unit)
    return np.vectorize(
        lambda amount: (
            amount if math.isnan(amount) else float(direction(decimal(amount) / step) * step)
        )
    )
