"""The exact cost of the recursion's policy, by carrying the stock's distribution forward."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.instance.laws import Law
from suls.planning.convolution import convolve, is_long
from suls.planning.horizon import Horizon
from suls.planning.period_data import PeriodData, total
from suls.planning.policy import Expectations
from suls.planning.recursion import Lookup
from suls.planning.stock_levels import StockLevels

# Shares of the largest chance. Tails of tails would widen a distribution without end, and change
# no digit; a transform cannot tell a chance below the second from its own rounding.
NEGLIGIBLE, FOURIER_NOISE = 1e-30, 1e-14


class Spread(NamedTuple):
    """Stock levels, and the chance of each."""

    stocks: Floats
    chances: Floats

    def less(self, law: Law, levels: StockLevels, by_fourier: bool) -> "Spread":
        if len(law.demand) == 1:
            return Spread(self.stocks - law.demand[0], self.chances)
        indices = levels.index_of(self.stocks)
        own = np.bincount(indices - indices.min(), self.chances).astype(np.float64)
        steps = levels.chances(*law)[::-1]
        chances = convolve(own, steps, by_fourier)
        least = FOURIER_NOISE if by_fourier and is_long(own, steps) else NEGLIGIBLE
        kept = (chances > least * chances.max()).nonzero()[0]
        return Spread(levels.at(indices.min() - levels.steps(law.demand[-1]) + kept), chances[kept])

    def mean(self, values: Floats) -> float:
        return float(self.chances @ values)


def expectations(horizon: Horizon, lookups: list[list[Lookup]], by_fourier: bool) -> Expectations:
    sums = np.zeros(3)
    entering = {0: [Spread(np.array([horizon.initial_stock]), np.ones(1))]}
    for period, own in zip(horizon.periods, lookups, strict=True):
        reached: dict[int, list[Spread]] = {}
        for context, spreads in entering.items():
            stocks, chances = _merged(spreads)
            for index, chance in period.branches[context]:
                state = period.states[index]
                lookup = own[context if horizon.decides_first else index]
                stock = Spread(stocks, chance * chances)
                leaving, figures = _step(horizon, state, lookup, stock, by_fourier)
                reached.setdefault(state.context, []).append(leaving)
                sums += figures
        entering = reached
    return Expectations(*sums.tolist())


def _merged(spreads: list[Spread]) -> Spread:
    stocks, chances = map(np.concatenate, zip(*spreads, strict=True))
    distinct, places = np.unique(stocks, return_inverse=True)
    return Spread(distinct, np.bincount(places, chances).astype(np.float64))


def _step(
    horizon: Horizon, state: PeriodData, lookup: Lookup, stock: Spread, by_fourier: bool
) -> tuple[Spread, Expectations]:
    def after_demand(spread: Spread) -> Spread:
        return spread.less(state.outflow, horizon.levels, by_fourier)

    seen = stock if horizon.decides_first else after_demand(stock)
    made = lookup.at(seen.stocks)
    topped = Spread(seen.stocks + made, seen.chances)
    # Of what is short at the end, some was owed before and is still not made up.
    if horizon.decides_first:
        end = after_demand(topped)
        still_owed = topped.mean(np.maximum(-topped.stocks - state.inflow, 0))
    else:
        end = topped
        still_owed = _still_owed(state, stock, seen.stocks, made)
    figures = Expectations(
        cost=seen.mean(total(state.making(made))) + end.mean(total(state.closing(end.stocks))),
        shortage=end.mean(np.maximum(-end.stocks, 0)) - still_owed,
        demand=float(stock.chances.sum()) * state.law.mean,
    )
    return Spread(state.leaving(end.stocks), end.chances), figures


def _still_owed(state: PeriodData, stock: Spread, seen: Floats, made: Floats) -> float:
    """The mean of the old debt that production does not make up, where demand is seen first.

    At the rising levels `seen`, which are the stock less the outflow, the period makes `made`.
    Summing over runs of one amount, or of one level made up to, avoids a sum over all pairs.
    """
    is_debt = stock.stocks + state.inflow < 0
    if not is_debt.any():
        return 0.0
    debts = Spread(stock.stocks[is_debt] + state.inflow, stock.chances[is_debt])
    demands = Spread(*state.law)
    is_short = seen + made < 0
    seen, made = seen[is_short], made[is_short]
    is_fixed = np.isin(made, [0, state.capacity, state.min_production])
    key = np.where(is_fixed, made, seen + made)
    places = is_short.nonzero()[0]
    is_new = (key[1:] != key[:-1]) | (is_fixed[1:] != is_fixed[:-1]) | (np.diff(places) > 1)
    owed = 0.0
    for start, stop in pairwise([0, *(is_new.nonzero()[0] + 1), len(key)]) if len(key) else ():
        low, high = seen[start], seen[stop - 1]
        if is_fixed[start]:
            chance = _chance_between(demands, debts.stocks - high, debts.stocks - low)
            owed += debts.mean(chance * np.maximum(-debts.stocks - key[start], 0))
        else:
            chance = _chance_between(debts, low + demands.stocks, high + demands.stocks)
            owed += demands.mean(chance * np.maximum(-key[start] - demands.stocks, 0))
    return owed


def _chance_between(spread: Spread, low: Floats, high: Floats) -> Floats:
    below = np.concatenate(([0.0], spread.chances.cumsum()))
    first, stop = spread.stocks.searchsorted(low), spread.stocks.searchsorted(high, side="right")
    return below[stop] - below[first]
