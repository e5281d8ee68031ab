"""The recursion over the stock. A value function is an array indexed by the stock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.paper.grid import GridStage
from suls.paper.policies.rules import Rule, StageRules

# Stocks that lie closer are one.
SAME = 1e-7
# Fractional stocks bring rounding, so costs that differ by this share of the largest are a tie.
FRACTIONAL_TIE = 1e-13


class Stocks(NamedTuple):
    """The stocks at which a value function is tabulated: `per_unit` in each unit, from 0 up."""

    levels: Floats
    per_unit: int = 1

    @classmethod
    def whole(cls, most: int) -> "Stocks":
        return cls(np.arange(most + 1.0))

    @classmethod
    def with_parts_of(cls, stocks: Floats, most: int) -> "Stocks":
        """The whole numbers up to `most`, and each plus the fractional parts of `stocks`."""
        parts = np.sort(np.append(stocks % 1, 0.0))
        parts = parts[(np.diff(parts, prepend=-1) > SAME) & (parts < 1 - SAME)]
        levels = (np.arange(most + 1)[:, None] + parts).ravel()
        return cls(levels[: most * len(parts) + 1], len(parts))

    def place_of(self, stock: float) -> int:
        """Of the lowest level that is not below `stock`."""
        return int(self.levels.searchsorted(stock - SAME))

    def has(self, stock: float) -> bool:
        return bool(abs(self.levels[self.place_of(stock)] - stock) <= SAME)


class Sweep(NamedTuple):
    """V for each realization of the first stage swept, and each stage's optimal rules.

    Both go by the index of a stock, which for whole stocks is the stock itself.
    """

    values: list[Floats]
    rules: list[StageRules]
    stocks: Stocks


def sweep(stages: Sequence[GridStage], after: Floats, stocks: Stocks | None = None) -> Sweep:
    """Go back through `stages`, given the expected cost `after` them at each of the `stocks`."""
    stocks = stocks or Stocks.whole(len(after) - 1)
    tie = 0.0 if stocks.per_unit == 1 else FRACTIONAL_TIE * float(after.max())
    values: list[Floats] = []
    rules: list[StageRules] = []
    for stage in reversed(stages):
        expected = np.zeros(len(after))
        rules.insert(0, [])
        for realization, probability in enumerate(stage.probability.tolist()):
            value, chain = after, []
            for period in reversed(stage.chains[realization]):
                value, starts, targets = step_back(
                    value, stocks.levels, stocks.per_unit, tie, *period
                )
                chain.append(Rule(starts, targets))
            rules[0].append(chain[::-1])
            if stage is stages[0]:
                values.append(value)
            else:
                expected += probability * value
        after = expected
    return Sweep(values, rules, stocks)


@kernel("Tuple((f8[::1], i8[::1], i8[::1]))(f8[::1], f8[::1], i8, f8, i8, f8, f8, f8, i8)")
def step_back(
    after: Floats,
    levels: Floats,
    per_unit: int,
    tie: float,
    demand: int,
    setup: float,
    production: float,
    holding: float,
    big_m: int,
) -> tuple[Floats, Ints, Ints]:
    """One period of the recursion. With W = `after` and C(t) = h t + W(t):

        V(s) = min(C(s - d), f + g (d - s) + min of C(t) + g t over 0 ≤ t + d - s ≤ M)

    Returns V and the rule that attains it, as the two arrays of a `Rule`. Ties go to
    producing nothing, then to producing least.
    """
    size, shift, window = len(after), demand * per_unit, big_m * per_unit
    value = np.empty(size)
    target = np.empty(size, np.int32)
    # The inner minimum is over a sliding window: queue[head:tail] holds its candidates, best first.
    queue = np.empty(size, np.int32)
    costs = np.empty(size)
    head = tail = 0
    for low in range(size - 1, -shift - 1, -1):
        if low >= 0:
            cost = after[low] + (holding + production) * levels[low]
            while tail > head and costs[tail - 1] >= cost - tie:
                tail -= 1
            queue[tail], costs[tail] = low, cost
            tail += 1
        if queue[head] > low + window:
            head += 1
        stock = low + shift
        if stock < size:
            left = levels[stock] - demand
            produce = setup + costs[head] - production * left
            idle = after[low] + holding * left if low >= 0 else np.inf
            if idle <= produce or queue[head] == low:
                value[stock], target[stock] = idle, -1
            else:
                value[stock], target[stock] = produce, queue[head]

    count = 0
    for stock in range(size):
        if stock == 0 or target[stock] != target[stock - 1]:
            queue[count] = stock
            count += 1
    starts, targets = np.empty(count, np.int64), np.empty(count, np.int64)
    for index in range(count):
        starts[index], targets[index] = queue[index], target[queue[index]]
    return value, starts, targets
