"""The model as a MILP: the rows of one period, and the extensive form that strings them together.

It shares no arithmetic with the recursion, and knows no solver.
"""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal, NamedTuple

from suls.planning import reach
from suls.planning.horizon import NEVER, Horizon, State
from suls.planning.tree import Node

Terms = dict[str, float]  # A coefficient for each column, by name.


class Column(NamedTuple):
    low: float
    high: float
    is_binary: bool = False


class Row(NamedTuple):
    terms: Terms
    sense: Literal["<=", ">=", "="]
    bound: float


class Reach(NamedTuple):
    """What some optimal plan never passes in a period."""

    production: float
    stock: float
    debt: float


@dataclass
class Program:
    """Minimise `costs`. The `tag` of a period or a node ends the names of its columns and rows."""

    columns: dict[str, Column] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)
    costs: Terms = field(default_factory=dict)

    def amount(self, name: str, most: float, cost: float = 0.0, least: float = 0.0) -> str:
        self.columns[name], self.costs[name] = Column(least, most), cost
        return name

    def switch(self, name: str, cost: float = 0.0) -> str:
        self.columns[name], self.costs[name] = Column(0, 1, True), cost
        return name

    def produce(self, tag: object, terms: State, ends: Reach, weight: float = 1.0) -> Terms:
        """Add a decision, with its costs times `weight`. Returns the amount made."""
        most = min(terms.most_production, ends.production)
        regular = self.amount(f"x{tag}", min(terms.capacity, most), weight * terms.production_cost)
        setup, made = self.switch(f"y{tag}", weight * terms.setup_cost), {regular: 1.0}
        if terms.capacity < most:
            spare = most - terms.capacity
            overtime = self.amount(f"over{tag}", spare, weight * terms.overtime_cost)
            made[overtime] = 1.0
            if terms.overtime_cost < terms.production_cost:  # Cheaper, yet it comes second.
                is_full = self.switch(f"full{tag}")
                self.rows[f"first{tag}"] = Row({regular: 1, is_full: -terms.capacity}, ">=", 0)
                self.rows[f"then{tag}"] = Row({overtime: 1, is_full: -spare}, "<=", 0)
        self.rows[f"setup{tag}"] = Row(made | {setup: -most}, "<=", 0)
        if terms.min_production:
            self.rows[f"lot{tag}"] = Row(made | {setup: -terms.min_production}, ">=", 0)
        return made

    def meet(
        self,
        tag: object,
        terms: State,
        ends: Reach,
        supply: Terms,
        demand: float,
        weight: float = 1.0,
    ) -> Terms:
        """Add a period's balance. Returns what the next starts with."""
        keeping = weight * (terms.holding_cost - terms.final_value)
        stock = self.amount(f"s{tag}", min(terms.max_stock, ends.stock), keeping)
        level = {stock: 1.0}
        if terms.shortage_cost < NEVER:
            most = ends.debt if terms.backlog_cost < NEVER else demand
            short = self.amount(f"short{tag}", most, weight * terms.shortage_cost)
            level[short] = -1.0
            if terms.lost_sale_cost < NEVER or terms.final_value:  # No stock is held back.
                is_out = self.switch(f"out{tag}")
                self.rows[f"lack{tag}"] = Row({short: 1, is_out: -ends.debt}, "<=", 0)
                self.rows[f"bare{tag}"] = Row({stock: 1, is_out: ends.stock}, "<=", ends.stock)
        self.rows[f"flow{tag}"] = Row(supply | negated(level), "=", demand)
        return level if terms.backlog_cost < NEVER else {stock: 1.0}


def negated(terms: Terms) -> Terms:
    return {name: -coefficient for name, coefficient in terms.items()}


def reaches(horizon: Horizon, unit: float = 1.0) -> list[Reach]:
    """For each period, in `unit`s. Only a final value pays for more than all demand to come."""
    high, lows = reach.highest_level(horizon), reach.lowest_stocks(horizon)
    to_come = [*accumulate(period.most_demand for period in reversed(horizon.periods))][::-1]
    found = []
    for period, low, demand in zip(horizon.periods, lows, to_come, strict=False):
        debt, lot = period.most_demand - low, max(state.min_production for state in period.states)
        most = high + debt if horizon.instance.final_value else max(demand - low, lot)
        found.append(Reach(most / unit, high / unit, debt / unit))
    return found


def extensive_form(
    horizon: Horizon, nodes: list[Node], unit: float = 1.0, money: float = 1.0
) -> tuple[Program, list[Terms]]:
    """In `unit`s of the horizon's and in `money`, with nodes from 1. Also what each node makes."""
    program, stock, ends = Program(), horizon.initial_stock / unit, reaches(horizon, unit)
    entering, depths = {-1: {program.amount("s0", stock, least=stock): 1.0}}, {-1: -1}
    made: list[Terms] = []
    for number, node in enumerate(nodes):
        terms = node.state if unit == 1 else node.state.counted_in(unit, is_whole=False)
        depth = depths[number] = depths[node.parent] + 1
        weight = node.probability
        if horizon.decides_first:
            weight = nodes[node.parent].probability if depth else 1.0
        is_own = node.decision == number
        made.append(
            program.produce(number + 1, terms, ends[depth], weight / money)
            if is_own
            else made[node.decision]
        )
        supply, demand = entering[node.parent] | made[number], node.demand / unit
        entering[number] = program.meet(
            number + 1, terms, ends[depth], supply, demand, node.probability / money
        )
    return program, made
