"""The model as a MILP: the rows of one period, and the extensive form that strings them together.

It reads a period's terms, and none of the costs that planning/period_data.py makes of them. It
knows no solver.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from suls.instance.scale import Scale
from suls.instance.terms import NEVER, PAPER_NAMES, require_handled
from suls.instance.units import Unit
from suls.planning.horizon import Horizon
from suls.planning.period_data import PeriodData
from suls.planning.reach import Reach, reaches
from suls.planning.tree import Node

HANDLED = {
    *PAPER_NAMES,
    *("capacity", "overtime_cost", "min_production", "max_stock", "min_stock", "receipts"),
    *("backlog_cost", "lost_sale_cost", "demand_sd", "initial_stock", "final_value"),
}

Terms = dict[str, float]  # A coefficient for each column, by name.


class Column(NamedTuple):
    low: float
    high: float
    is_binary: bool = False


class Constraint(NamedTuple):
    terms: Terms
    sense: Literal["<=", ">=", "="]
    bound: float


@dataclass
class Program:
    """Minimise `costs`. The `tag` of a period or a node ends the names of its columns and rows."""

    columns: dict[str, Column] = field(default_factory=dict)
    rows: dict[str, Constraint] = field(default_factory=dict)
    costs: Terms = field(default_factory=dict)

    def amount(self, name: str, most: float, cost: float = 0.0, least: float = 0.0) -> str:
        self.columns[name], self.costs[name] = Column(least, most), cost
        return name

    def switch(self, name: str, cost: float = 0.0) -> str:
        self.columns[name], self.costs[name] = Column(0, 1, True), cost
        return name

    def require(
        self, name: str, terms: Terms, sense: Literal["<=", ">=", "="], bound: float
    ) -> None:
        self.rows[name] = Constraint(terms, sense, bound)

    def produce(self, tag: object, state: PeriodData, reach: Reach, weight: float = 1.0) -> Terms:
        """Add a decision, with its costs times `weight`. Returns the amount made."""
        most = reach.most_made
        if state.overtime_cost == NEVER:
            most = min(most, state.capacity)
        regular = self.amount(f"x{tag}", min(state.capacity, most), weight * state.production_cost)
        setup, made = self.switch(f"y{tag}", weight * state.setup_cost), {regular: 1.0}
        if state.capacity < most:
            spare = most - state.capacity
            overtime = self.amount(f"over{tag}", spare, weight * state.overtime_cost)
            made[overtime] = 1.0
            if state.overtime_cost < state.production_cost:  # Cheaper, yet it comes second.
                is_full = self.switch(f"full{tag}")
                self.require(f"first{tag}", {regular: 1, is_full: -state.capacity}, ">=", 0)
                self.require(f"then{tag}", {overtime: 1, is_full: -spare}, "<=", 0)
        self.require(f"setup{tag}", made | {setup: -most}, "<=", 0)
        if state.min_production:
            self.require(f"lot{tag}", made | {setup: -state.min_production}, ">=", 0)
        return made

    def meet(
        self,
        tag: object,
        state: PeriodData,
        reach: Reach,
        supply: Terms,
        demand: float,
        weight: float = 1.0,
    ) -> Terms:
        """Add a period's balance. Returns what the next starts with."""
        keeping = weight * (state.holding_cost - state.final_value)
        most_stock, most_debt = reach.highest_end, -reach.lowest_end
        stock = self.amount(f"s{tag}", min(state.max_stock, most_stock), keeping)
        level = {stock: 1.0}
        shortage_cost = min(state.backlog_cost, state.lost_sale_cost)
        if state.min_stock:  # With stock on hand, no demand is left unmet.
            self.require(f"safe{tag}", {stock: 1}, ">=", state.min_stock)
        elif shortage_cost < NEVER:
            most = most_debt if state.backlog_cost < NEVER else demand
            short = self.amount(f"short{tag}", most, weight * shortage_cost)
            level[short] = -1.0
            if state.lost_sale_cost < NEVER or state.final_value:  # No stock is held back.
                is_out = self.switch(f"out{tag}")
                self.require(f"lack{tag}", {short: 1, is_out: -most_debt}, "<=", 0)
                self.require(f"bare{tag}", {stock: 1, is_out: most_stock}, "<=", most_stock)
        self.require(f"flow{tag}", supply | negated(level), "=", demand - state.receipts)
        return level if state.backlog_cost < NEVER else {stock: 1.0}


def negated(terms: Terms) -> Terms:
    return {name: -coefficient for name, coefficient in terms.items()}


def program_reaches(horizon: Horizon) -> list[Reach]:
    """The bounds of each period's columns. Every MILP starts here, so it checks the terms too."""
    require_handled(horizon.instance.features, HANDLED, "the MILP")
    return reaches(horizon)


def extensive_form(
    horizon: Horizon, nodes: list[Node], scale: Scale
) -> tuple[Program, list[Terms]]:
    """In the units of `scale`, with nodes numbered from 1. Also returns what each node makes."""
    unit = Unit(Fraction(scale.stock), is_exact=False)
    bounds = [Reach(*unit.count(reach).tolist()) for reach in program_reaches(horizon)]
    states = {state: state.counted_in(unit) for state in horizon.states}
    program, stock = Program(), float(unit.count(horizon.initial_stock))
    entering, depths = {-1: {program.amount("s0", stock, least=stock): 1.0}}, {-1: -1}
    made: list[Terms] = []
    for number, node in enumerate(nodes):
        depth = depths[number] = depths[node.parent] + 1
        state, reach, tag = states[node.state], bounds[depth], number + 1
        if node.decision != number:
            made.append(made[node.decision])
        elif horizon.decides_first:
            chance = nodes[node.parent].probability if depth else 1.0
            made.append(program.produce(tag, state, reach, chance / scale.money))
        else:
            made.append(program.produce(tag, state, reach, node.probability / scale.money))
        supply, demand = entering[node.parent] | made[number], node.demand / scale.stock
        weight = node.probability / scale.money
        entering[number] = program.meet(tag, state, reach, supply, demand, weight)
    return program, made
