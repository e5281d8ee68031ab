"""What one period costs and allows, as the recursion and every policy's costing read it.

planning/program.py says the same as MILP rows, and the tests hold each of the two to an oracle.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from suls.arrays import Floats
from suls.instance.laws import Law
from suls.instance.terms import NEVER, TERMS, Kind
from suls.instance.units import Unit


class Window(NamedTuple):
    """Making any amount above 0 from `least` to `most` costs `fixed`, and `rate` for each unit."""

    least: float
    most: float
    fixed: float
    rate: float


class Shortfall(NamedTuple):
    """In words: what it means to end a period too low, and what would allow it."""

    fault: str
    remedy: str


@dataclass(frozen=True, eq=False)
class PeriodData:
    """One realization in one period, with a field for each term that the recursion handles.

    `lines` are its indices in its stage, as a Markov chain lists it once for each parent. The next
    state is drawn in `context`. A level may end below its limit by `slack`.
    """

    lines: tuple[int, ...]
    context: int
    law: Law
    setup_cost: float
    production_cost: float
    holding_cost: float
    capacity: float
    overtime_cost: float
    min_production: float
    max_stock: float
    min_stock: float
    backlog_cost: float
    lost_sale_cost: float
    receipts: float
    final_value: float
    slack: float = 0.0

    @cached_property
    def terms(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if name in TERMS}

    @property
    def inflow(self) -> float:
        """What joins the stock in this period, whatever is decided."""
        return self.receipts

    @cached_property
    def outflow(self) -> Law:
        """By how much the stock falls if nothing is made."""
        return Law(self.law.demand - self.inflow, self.law.chance)

    @property
    def shortage_cost(self) -> float:
        return min(self.backlog_cost, self.lost_sale_cost)

    @property
    def least_level(self) -> float:
        """The lowest that the period may end at. A level is below 0 by the demand not met."""
        return self.min_stock if self.min_stock or self.shortage_cost == NEVER else -NEVER

    @property
    def shortfall(self) -> Shortfall:
        if self.min_stock:
            return Shortfall("the stock falls below min_stock", "do with less min_stock there")
        return Shortfall("demand is short", "allow a shortage with backlog_cost or lost_sale_cost")

    @property
    def can_owe(self) -> bool:
        return self.backlog_cost < NEVER and self.least_level < 0

    @property
    def most_production(self) -> float:
        return self.capacity if self.overtime_cost == NEVER else NEVER

    @cached_property
    def windows(self) -> list[Window]:
        """The cost of production: within the capacity, and where that is allowed, beyond it."""
        regular = Window(self.min_production, self.capacity, self.setup_cost, self.production_cost)
        if self.most_production == self.capacity:
            return [regular]
        fixed = regular.fixed + (regular.rate - self.overtime_cost) * self.capacity
        return [
            regular,
            Window(max(regular.least, self.capacity), NEVER, fixed, self.overtime_cost),
        ]

    def making(self, amount: Floats) -> dict[str, Floats]:
        """The cost of each amount by the `windows`, split by kind. Outside them it is NEVER."""
        regular, last = self.windows[0], self.windows[-1]
        is_allowed = (amount >= regular.least) & (amount <= last.most)
        within = np.minimum(amount, regular.most)
        return {
            "setup": np.where(amount > 0, np.where(is_allowed, regular.fixed, NEVER), 0.0),
            "production": regular.rate * within,
            "overtime": last.rate * (amount - within),
        }

    def closing(self, level: Floats) -> dict[str, Floats]:
        """The cost of ending at each level, by kind."""
        stock, short = np.maximum(level, 0), np.maximum(-level, 0)
        price = self.shortage_cost if self.least_level < 0 else 0.0
        return {
            "holding": np.where(stock > self.max_stock, NEVER, self.holding_cost * stock),
            "shortage": np.where(level < self.least_level - self.slack, NEVER, price * short),
            "final_value": -self.final_value * stock,
        }

    def leaving(self, level: Floats) -> Floats:
        """What the next period starts with."""
        return level if self.can_owe else np.maximum(level, 0)

    def counted_in(self, unit: Unit) -> Self:
        changes: dict[str, Any] = {"law": Law(unit.count(self.law.demand), self.law.chance)}
        for name, value in self.terms.items():
            if TERMS[name].kind != Kind.COST:
                changes[name] = float(unit.count(value))
            elif TERMS[name].is_per_unit:
                changes[name] = float(unit.price(value))
        return replace(self, **changes)


def total(costs: dict[str, Floats]) -> Floats:
    first, *others = costs.values()
    return sum(others, first)
