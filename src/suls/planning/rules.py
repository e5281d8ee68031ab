"""The recursion's policy, and its exact cost by carrying the stock's distribution forward."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.planning import reach
from suls.planning.horizon import NEVER, Horizon, State, total
from suls.planning.policy import PlanningPolicy
from suls.planning.recursion import NO_WAY, Rule, dense
from suls.policies.base import NET, RuleLine

# Tails of tails would widen the distribution without end, and change no digit.
NEGLIGIBLE = 1e-30


class Spread(NamedTuple):
    """Whole stock levels, and the chance of each."""

    levels: Floats
    chances: Floats

    def less(self, state: State) -> "Spread":
        law = state.law
        if len(law.demand) == 1:
            return Spread(self.levels - law.demand[0], self.chances)
        lowest = self.levels.min()
        mine = np.bincount((self.levels - lowest).astype(np.int64), self.chances)
        chances = np.convolve(mine, dense(law)[::-1])
        kept = (chances > NEGLIGIBLE * chances.max()).nonzero()[0]
        return Spread(lowest - law.demand[-1] + kept, chances[kept])

    def mean(self, values: Floats) -> float:
        return float(self.chances @ values)


def _merged(spreads: list[Spread]) -> Spread:
    levels, chances = map(np.concatenate, zip(*spreads, strict=True))
    distinct, places = np.unique(levels, return_inverse=True)
    return Spread(distinct, np.bincount(places, chances).astype(np.float64))


class LookupPolicy(PlanningPolicy):
    def __init__(self, horizon: Horizon, rules: list[list[Rule]]) -> None:
        super().__init__(horizon)
        self._rules = rules

    def _produce(self, number: int, scenarios: Ints, context: int, stock: Floats) -> Floats:
        if self._horizon.decides_first:
            return self._rules[number][context].at(stock)
        index = int(scenarios[0, number, 0])
        demand = self._horizon.periods[number].states[index].law.demand[scenarios[:, number, 1]]
        return self._rules[number][index].at(stock - demand)

    def _expectations(self) -> tuple[float, float, float]:
        return self._forward

    @cached_property
    def _forward(self) -> tuple[float, float, float]:
        horizon, sums = self._horizon, np.zeros(3)
        entering = {0: [Spread(np.array([horizon.initial_stock]), np.ones(1))]}
        for period, rules in zip(horizon.periods, self._rules, strict=True):
            reached: dict[int, list[Spread]] = {}
            for context, spreads in entering.items():
                stock = _merged(spreads)
                for index, chance in period.branches[context]:
                    state, rule = (
                        period.states[index],
                        rules[context if horizon.decides_first else index],
                    )
                    leaving, *figures = self._step(
                        state, rule, Spread(stock.levels, chance * stock.chances)
                    )
                    reached.setdefault(state.context, []).append(leaving)
                    sums += figures
            entering = reached
        return float(sums[0]), float(sums[1]), float(sums[2])

    def _step(self, state: State, rule: Rule, stock: Spread) -> tuple[Spread, float, float, float]:
        is_first = self._horizon.decides_first
        seen = stock if is_first else stock.less(state)
        made = rule.at(seen.levels)
        topped = Spread(seen.levels + made, seen.chances)
        end = topped.less(state) if is_first else topped
        cost = seen.mean(total(state.making(made))) + end.mean(total(state.closing(end.levels)))
        # Of what is short at the end, some was owed before and is still not made up.
        old = topped.mean(np.maximum(-topped.levels, 0)) if is_first else _owed(state, rule, stock)
        short = end.mean(np.maximum(-end.levels, 0)) - old
        leaving = Spread(state.leaving(end.levels), end.chances)
        return leaving, cost, short, float(stock.chances.sum()) * state.law.mean

    def rule_lines(self) -> Iterator[RuleLine]:
        horizon, lows = self._horizon, reach.lowest_stocks(self._horizon)
        for period, rules, low in zip(horizon.periods, self._rules, lows, strict=False):
            for index, rule in enumerate(rules):
                if horizon.decides_first:
                    state, parent = (
                        period.states[period.branches[index][0][0]],
                        period.contexts[index],
                    )
                    name = parent and f"after {parent}"
                elif len((state := period.states[index]).law.demand) > 1:
                    name = f"{state.name}, {NET}" if len(rules) > 1 else NET
                else:
                    # A known demand is added back, so that the rule is on the stock itself.
                    skipped = int(period.most_demand - state.law.demand[0])
                    size = len(rule.amounts) - int(period.most_demand)
                    name, rule = state.name, Rule(int(low), rule.amounts[skipped : skipped + size])
                for figures in _ranges(state, rule):
                    amounts = horizon.to_quantity(np.array(figures)).tolist()
                    yield RuleLine(period.stage + 1, name, period.step + 1, *amounts)


def _owed(state: State, rule: Rule, stock: Spread) -> float:
    """The mean of what was owed on entering and is not made up, where demand is seen first."""
    debts = Spread(*(values[stock.levels < 0] for values in stock))
    if state.backlog_cost == NEVER or not len(debts.levels):
        return 0.0
    return sum(
        chance * debts.mean(np.maximum(-debts.levels - rule.at(debts.levels - demand), 0))
        for demand, chance in zip(*state.law, strict=True)
    )


def _ranges(state: State, rule: Rule) -> Iterator[tuple[float, float, float, float]]:
    """Runs of stock that produce up to one level, or one amount: the capacity or the minimum."""
    amounts = rule.amounts
    stocks = rule.lowest + np.arange(len(amounts))
    is_fixed = np.isin(amounts, [NO_WAY, 0, state.capacity, state.min_production])
    key = np.where(is_fixed, amounts, stocks + amounts)
    breaks = ((key[1:] != key[:-1]) | (is_fixed[1:] != is_fixed[:-1])).nonzero()[0] + 1
    for start, end in pairwise([0, *breaks.tolist(), len(amounts)]):
        if amounts[start] != NO_WAY:
            level = np.nan if is_fixed[start] else key[start]
            amount = amounts[start] if is_fixed[start] and amounts[start] else np.nan
            yield stocks[start], stocks[end - 1], level, amount
