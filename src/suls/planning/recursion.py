"""The recursion over the stock, for any planning terms. An array runs over a range of levels."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.errors import InputError, LimitError
from suls.instance.laws import Law
from suls.instance.rounding import coarsen
from suls.instance.terms import NEVER
from suls.instance.units import unit_for
from suls.planning.convolution import convolve
from suls.planning.horizon import Horizon, Period
from suls.planning.period_data import PeriodData, total
from suls.planning.reach import Reach, highest_level, reaches
from suls.planning.stock_levels import StockLevels

NO_WAY = -1
# Up to here a float holds every whole number.
WHOLE_FLOATS = 2**53


class Lookup(NamedTuple):
    """What to produce at the levels of `indices`, or NO_WAY where nothing avoids a fault."""

    levels: StockLevels
    indices: range
    amounts: Floats

    def at(self, level: Floats) -> Floats:
        return self.amounts[self.levels.index_of(level) - self.indices.start]


def _ending_indices(horizon: Horizon, period: Period, reach: Reach) -> range:
    """They cover each supply under each outflow, even where the two break `max_stock`."""
    supply = reach.highest_supply if horizon.decides_first else reach.high
    highest = max(reach.highest_end, supply - period.least_outflow)
    return horizon.levels.between(reach.low - period.most_outflow, highest)


def require_room(horizon: Horizon) -> None:
    """Refuse a grid of levels that would take too much time or memory."""
    if highest_level(horizon) + sum(abs(p.most_outflow) for p in horizon.periods) > WHOLE_FLOATS:
        raise LimitError(
            f"the quantities have more than 15 digits between them; {_ways_out(horizon, 1e12)}"
        )
    sizes = [
        len(_ending_indices(horizon, period, reach))
        for period, reach in zip(horizon.periods, reaches(horizon), strict=True)
    ]
    kept = sum(size * len(p.states) for size, p in zip(sizes, horizon.periods, strict=True))
    excess = max(max(sizes) / limits.STOCK_LEVELS, kept / limits.STORED_VALUES)
    if excess > 1:
        way_out = _ways_out(horizon, excess * horizon.levels.pitch)
        limits.require(max(sizes), limits.STOCK_LEVELS, "stock levels in the grid", way_out)
        limits.require(kept, limits.STORED_VALUES, "stock levels × realizations", way_out)


def _ways_out(horizon: Horizon, times_coarser: float) -> str:
    """Only those that this instance can take."""
    ways, unit = [], unit_for(float(horizon.unit), 1 / times_coarser)
    with suppress(InputError):
        coarsen(horizon.instance, unit)
        ways.append(f"round to a coarser unit (--stock-unit {unit:.15g})")
    if horizon.instance.nodes <= limits.GRIDLESS_NODES:
        ways.append("use the method extensive")
    return ", or ".join(ways) or "round the quantities in the file, or plan fewer periods"


def solve_backwards(horizon: Horizon, by_fourier: bool = True) -> tuple[float, list[list[Lookup]]]:
    """The optimum, which is infinite if there is no plan, and each period's lookups.

    Deciding first, there is a lookup for each context, on the stock. Otherwise there is one for
    each state, on the level that the period would end at if it made nothing.
    """
    levels, bounds = horizon.levels, reaches(horizon)
    # The cost from a period on, by context, and the indices of the stocks that it starts with.
    starts = levels.between(bounds[-1].lowest_end, bounds[-1].highest_end)
    after = [np.zeros(len(starts))]
    lookups: list[list[Lookup]] = []
    for period, reach in reversed(list(zip(horizon.periods, bounds, strict=True))):
        ends = _ending_indices(horizon, period, reach)
        ending = levels.of(ends)
        topped = levels.between(reach.low, reach.highest_supply)
        entering = levels.between(reach.low, reach.high)
        values, chosen = [], []
        for state in period.states:
            # A level beyond the next period's stocks breaks max_stock, which `closing` prices.
            places = np.minimum(levels.index_of(state.leaving(ending)), starts[-1]) - starts.start
            value = total(state.closing(ending)) + after[state.context][places]
            if not horizon.decides_first:
                value, amounts = _decide(state, levels, ending, value)
                chosen.append(Lookup(levels, ends, amounts))
            stocks = topped if horizon.decides_first else entering
            values.append(_expect(value, ends, stocks, state.outflow, levels, by_fourier))
        after = _mix(period, values)
        if horizon.decides_first:
            for context, ahead in enumerate(after):
                state = period.deciding_state(context)
                value, amounts = _decide(state, levels, levels.of(topped), ahead)
                after[context] = value[: len(entering)]
                chosen.append(Lookup(levels, entering, amounts[: len(entering)]))
        starts = entering
        lookups.append(chosen)
    optimum = after[0][levels.index_of(horizon.initial_stock) - starts.start]
    return float(optimum), lookups[::-1]


def _mix(period: Period, values: list[Floats]) -> list[Floats]:
    zero = np.zeros(len(values[0]))
    return [sum((p * values[k] for k, p in branches), zero) for branches in period.branches]


def _decide(
    state: PeriodData, levels: StockLevels, heights: Floats, ahead: Floats
) -> tuple[Floats, Floats]:
    """At each of the levels `heights`, the least of making(x) + ahead(level + x), and that x."""
    value = ahead.copy()
    amounts = np.where(ahead < NEVER, 0.0, NO_WAY)
    span = heights[-1] - heights[0] + levels.pitch
    for window in state.windows:
        first, last = max(levels.steps(window.least), 1), levels.steps(min(window.most, span))
        if first <= min(last, len(ahead) - 1):
            _improve(ahead, heights, first, last, window.fixed, window.rate, value, amounts)
    return value, amounts


@kernel("void(f8[::1], f8[::1], i8, i8, f8, f8, f8[::1], f8[::1])")
def _improve(
    ahead: Floats,
    heights: Floats,
    first: int,
    last: int,
    fixed: float,
    rate: float,
    value: Floats,
    amounts: Floats,
) -> None:
    """Lower `value` wherever going up by `first` to `last` indices does better.

    That costs `fixed`, and `rate` for each unit of height. Ties go to producing least.
    """
    # A sliding window: queue[head:tail] holds its candidates, best first.
    queue: Ints = np.empty(len(ahead), np.int64)
    head = tail = 0
    for index in range(len(ahead) - 1 - first, -1, -1):
        new = index + first
        while tail > head and (
            ahead[queue[tail - 1]] + rate * (heights[queue[tail - 1]] - heights[new]) >= ahead[new]
        ):
            tail -= 1
        queue[tail] = new
        tail += 1
        if queue[head] > index + last:
            head += 1
        amount = heights[queue[head]] - heights[index]
        cost = fixed + rate * amount + ahead[queue[head]]
        if cost + 1e-13 * abs(cost) < value[index]:  # Rounding is no reason to produce.
            value[index], amounts[index] = cost, amount


def _expect(
    value: Floats, ends: range, stocks: range, outflow: Law, levels: StockLevels, by_fourier: bool
) -> Floats:
    """For each of the `stocks`, the mean of value(stock - outflow). `value` runs over `ends`."""
    first = stocks.start - levels.steps(outflow.demand[-1]) - ends.start
    met = value[first : stocks.stop - levels.steps(outflow.demand[0]) - ends.start]
    if len(outflow.demand) == 1:
        return met
    chances, is_barred = levels.chances(*outflow), met == NEVER
    whole = slice(len(chances) - 1, len(met))
    mean = convolve(np.where(is_barred, 0.0, met), chances, by_fourier)[whole]
    if is_barred.any():
        mean[convolve(is_barred.astype(np.float64), np.sign(chances), True)[whole] > 0.5] = NEVER
    return mean
