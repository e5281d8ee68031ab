"""The recursion's policy, which looks production up by the stock."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from suls.arrays import Floats, Ints
from suls.instance.policy import NET, Moment, RuleLine
from suls.planning import distribution
from suls.planning.horizon import Horizon, Period
from suls.planning.period_data import PeriodData
from suls.planning.policy import Expectations, PlanningPolicy
from suls.planning.reach import Reach, reaches
from suls.planning.recursion import NO_WAY, Lookup


class LookupPolicy(PlanningPolicy):
    is_by_stock = True

    def __init__(self, horizon: Horizon, lookups: list[list[Lookup]], by_fourier: bool) -> None:
        super().__init__(horizon)
        self._lookups = lookups
        self._by_fourier = by_fourier

    def _produce(self, number: int, paths: Ints, context: int, stock: Floats) -> Floats:
        if self._horizon.decides_first:
            return self._lookups[number][context].at(stock)
        index = int(paths[0, number, 0])
        outflow = self._horizon.periods[number].states[index].outflow.demand[paths[:, number, 1]]
        return self._lookups[number][index].at(stock - outflow)

    def intends(self, path: Sequence[Moment], stock: float) -> float:
        """At a level that the rule lacks, it follows the next lower one, or the nearest end."""
        horizon, (stage, line, step, demand) = self._horizon, path[-1]
        number, level = self._numbers[stage, step], stock / float(horizon.unit)
        period, parents = horizon.periods[number], self.instance.stages[stage].parent
        index, state = next((k, s) for k, s in enumerate(period.states) if line in s.lines)
        if horizon.decides_first:
            index = period.contexts.index(parents[line] if parents else "")
        else:
            level += state.inflow - demand / float(horizon.unit)
        lookup = self._lookups[number][index]
        place = int(horizon.levels.index_of(level + 1e-9)) - lookup.indices.start
        if not 0 <= place < len(lookup.amounts) or lookup.amounts[place] == NO_WAY:
            usable = np.flatnonzero(lookup.amounts != NO_WAY)
            if not len(usable):
                return 0.0
            place = int(usable[abs(usable - place).argmin()])
        amount = float(lookup.amounts[place])
        if amount not in (0, state.capacity):  # It is made up to a level.
            amount += float(horizon.levels.at(lookup.indices[place])) - level
        return max(float(horizon.unit.quantity(amount)), 0.0)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int], int]:
        return {(p.stage, p.step): number for number, p in enumerate(self._horizon.periods)}

    @cached_property
    def _expectations(self) -> Expectations:
        return distribution.expectations(self._horizon, self._lookups, self._by_fourier)

    def rule_lines(self) -> Iterator[RuleLine]:
        horizon = self._horizon
        for period, lookups, reach in zip(
            horizon.periods, self._lookups, reaches(horizon), strict=True
        ):
            for index, lookup in enumerate(lookups):
                names, state, stocks, amounts = self._case(period, reach, index, lookup)
                runs = [
                    horizon.unit.quantity(run).tolist() for run in _runs(state, stocks, amounts)
                ]
                for name in names:
                    for run in runs:
                        yield RuleLine(period.stage + 1, name, period.step + 1, *run)

    def _case(
        self, period: Period, reach: Reach, index: int, lookup: Lookup
    ) -> tuple[list[str], PeriodData, Floats, Floats]:
        """A lookup as a planner reads it: its names, its terms, and an amount for each stock."""
        horizon, levels = self._horizon, self._horizon.levels
        if horizon.decides_first:
            parent = period.contexts[index]
            name = f"after {parent}" if parent else ""
            return [name], period.deciding_state(index), levels.of(lookup.indices), lookup.amounts
        state = period.states[index]
        names = list(dict.fromkeys(horizon.name_of(period, line) for line in state.lines))
        if len(state.law.demand) > 1:
            names = [f"{name}, {NET}" for name in names] if len(period.states) > 1 else [NET]
            return names, state, levels.of(lookup.indices) - state.inflow, lookup.amounts
        stocks = levels.of(levels.between(reach.low, reach.high))
        return names, state, stocks, lookup.at(stocks - state.outflow.demand[0])


def _runs(state: PeriodData, stocks: Floats, amounts: Floats) -> Iterator[tuple[float, ...]]:
    """Runs of stock that produce up to one level, or one amount: the capacity or the minimum."""
    is_fixed = np.isin(amounts, [NO_WAY, 0, state.capacity, state.min_production])
    key = np.where(is_fixed, amounts, stocks + amounts)
    breaks = ((key[1:] != key[:-1]) | (is_fixed[1:] != is_fixed[:-1])).nonzero()[0] + 1
    for start, end in pairwise([0, *breaks.tolist(), len(amounts)]):
        if amounts[start] != NO_WAY:
            level = np.nan if is_fixed[start] else key[start]
            amount = amounts[start] if is_fixed[start] and amounts[start] else np.nan
            yield stocks[start], stocks[end - 1], level, amount
