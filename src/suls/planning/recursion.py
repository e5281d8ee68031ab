"""The recursion over the stock for the wider model. An array is indexed from its lowest stock."""

import math
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.planning import reach
from suls.planning.horizon import NEVER, Horizon, Period, State, total
from suls.problem.grid import unit_for
from suls.problem.laws import Law

# Past so many products, an expectation is faster by Fourier transform.
DIRECT_PRODUCTS = 3e7
NO_WAY = -1


class Rule(NamedTuple):
    """What to produce at each level from `lowest` up, or NO_WAY where nothing avoids a fault."""

    lowest: int
    amounts: Ints

    def at(self, level: Floats) -> Floats:
        return self.amounts[level.astype(np.int64) - self.lowest].astype(np.float64)


def require_room(horizon: Horizon) -> None:
    high, lows = reach.highest_level(horizon), reach.lowest_stocks(horizon)
    sizes = [high - low + p.most_demand + 1 for low, p in zip(lows, horizon.periods, strict=False)]
    kept = sum(size * len(p.states) for size, p in zip(sizes, horizon.periods, strict=True))
    excess = max(max(sizes) / limits.STOCK_LEVELS, kept / limits.STORED_VALUES)
    if excess > 1:
        coarser = unit_for(float(horizon.unit), 1 / excess)
        way_out = (
            f"round to a coarser unit (--stock-unit {coarser:.15g}), or on a small tree use the "
            "method extensive"
        )
        limits.require(int(max(sizes)), limits.STOCK_LEVELS, "stock levels in the grid", way_out)
        limits.require(int(kept), limits.STORED_VALUES, "stock levels × realizations", way_out)


def sweep(horizon: Horizon, by_fourier: bool = True) -> tuple[float, list[list[Rule]]]:
    """The optimum, which is infinite if there is no plan, and each period's rules.

    Deciding first, there is a rule for each context, on the stock. Otherwise there is one for each
    state, on the stock less the demand seen.
    """
    high, lows = int(reach.highest_level(horizon)), list(map(int, reach.lowest_stocks(horizon)))
    after = [np.zeros(high - lows[-1] + 1)]
    rules: list[list[Rule]] = []
    for period, low, next_low in reversed([*zip(horizon.periods, lows, lows[1:], strict=False)]):
        lowest = low - int(period.most_demand)
        levels = np.arange(lowest, high + 1, dtype=np.float64)
        values, chosen = [], []
        for state in period.states:
            future = after[state.context][state.leaving(levels).astype(np.int64) - next_low]
            value = total(state.closing(levels)) + future
            if not horizon.decides_first:
                value, amounts = _decide(state, value)
                chosen.append(Rule(lowest, amounts))
            values.append(_expect(value, state.law, high - low + 1, by_fourier))
        after = _mix(period, values)
        if horizon.decides_first:
            for context, branches in enumerate(period.branches):
                after[context], amounts = _decide(period.states[branches[0][0]], after[context])
                chosen.append(Rule(low, amounts))
        rules.append(chosen)
    return float(after[0][int(horizon.initial_stock) - lows[0]]), rules[::-1]


def _mix(period: Period, values: list[Floats]) -> list[Floats]:
    zero = np.zeros(len(values[0]))
    return [sum((p * values[k] for k, p in branches), zero) for branches in period.branches]


def _decide(state: State, ahead: Floats) -> tuple[Floats, Ints]:
    """The least of making(x) + ahead[i + x] for each i, and that x. Ties go to producing least."""
    value, amounts = ahead.copy(), np.where(ahead < NEVER, 0, NO_WAY).astype(np.int64)
    least, capacity = max(state.min_production, 1), state.capacity
    regular = least, capacity, state.setup_cost, state.production_cost
    windows = [regular]
    if max(capacity, state.overtime_cost) < NEVER:
        fixed = state.setup_cost + (state.production_cost - state.overtime_cost) * capacity
        windows.append((max(least, capacity + 1), NEVER, fixed, state.overtime_cost))
    for first, last, fixed, rate in windows:
        if first <= min(last, len(ahead) - 1):
            _improve(ahead, int(first), int(min(last, len(ahead))), fixed, rate, value, amounts)
    return value, amounts


@kernel("void(f8[::1], i8, i8, f8, f8, f8[::1], i8[::1])")
def _improve(
    ahead: Floats, first: int, last: int, fixed: float, rate: float, value: Floats, amounts: Ints
) -> None:
    """Lower `value` wherever an amount from `first` to `last`, at fixed + rate · x, does better."""
    # A sliding window: queue[head:tail] holds its candidates, best first.
    queue, head, tail = np.empty(len(ahead), np.int64), 0, 0
    for level in range(len(ahead) - 1 - first, -1, -1):
        entering = level + first
        while tail > head and (
            ahead[queue[tail - 1]] + rate * (queue[tail - 1] - entering) >= ahead[entering]
        ):
            tail -= 1
        queue[tail] = entering
        tail += 1
        if queue[head] > level + last:
            head += 1
        cost = fixed + rate * (queue[head] - level) + ahead[queue[head]]
        if cost + 1e-13 * abs(cost) < value[level]:  # Rounding is no reason to produce.
            value[level], amounts[level] = cost, queue[head] - level


def dense(law: Law) -> Floats:
    """The chance of each whole demand from the least to the most."""
    return np.bincount((law.demand - law.demand[0]).astype(np.int64), law.chance).astype(np.float64)


def _expect(value: Floats, law: Law, size: int, by_fourier: bool) -> Floats:
    """The mean of value(s - demand), for the `size` highest stocks s."""
    end = len(value) - int(law.demand[0])
    if len(law.demand) == 1:
        return value[end - size : end]
    chances = dense(law)
    met = value[end - size - len(chances) + 1 : end]
    barred = met == NEVER
    mean = _convolve(np.where(barred, 0.0, met), chances, by_fourier)
    if barred.any():
        mean[_convolve(barred.astype(np.float64), np.sign(chances), True) > 0.5] = NEVER
    return mean


def _convolve(values: Floats, weights: Floats, by_fourier: bool) -> Floats:
    if not by_fourier or len(values) * len(weights) < DIRECT_PRODUCTS:
        return np.convolve(values, weights, "valid")
    length = 1 << math.ceil(math.log2(len(values)))
    product = np.fft.rfft(values, length) * np.fft.rfft(weights, length)
    return np.fft.irfft(product, length)[len(weights) - 1 : len(values)]
