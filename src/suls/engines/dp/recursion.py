"""The recursion over the stock. A value function is an array indexed by the stock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.policies.rules import Rule, StageRules
from suls.problem.grid import GridStage


class Sweep(NamedTuple):
    """V for each realization of the first stage swept, and each stage's optimal rules."""

    values: list[Floats]
    rules: list[StageRules]


def sweep(stages: Sequence[GridStage], after: Floats) -> Sweep:
    """Go back through `stages`, given the expected cost `after` them for each leaving stock."""
    values: list[Floats] = []
    rules: list[StageRules] = []
    for stage in reversed(stages):
        expected = np.zeros(len(after))
        rules.insert(0, [])
        for realization, probability in enumerate(stage.probability.tolist()):
            value, chain = after, []
            for period in reversed(stage.chains[realization]):
                value, starts, targets = step_back(value, *period)
                chain.append(Rule(starts, targets))
            rules[0].append(chain[::-1])
            if stage is stages[0]:
                values.append(value)
            else:
                expected += probability * value
        after = expected
    return Sweep(values, rules)


@kernel("Tuple((f8[::1], i8[::1], i8[::1]))(f8[::1], i8, f8, f8, f8, i8)")
def step_back(
    after: Floats, demand: int, setup: float, production: float, holding: float, big_m: int
) -> tuple[Floats, Ints, Ints]:
    """One period of the recursion. With W = `after` and C(t) = h t + W(t):

        V(s) = min(C(s - d), f + g (d - s) + min of C(t) + g t over 0 ≤ t + d - s ≤ M)

    Returns V and the rule that attains it, as the two arrays of a `Rule`. Ties go to
    producing nothing, then to producing least.
    """
    size = len(after)
    value = np.empty(size)
    target = np.empty(size, np.int32)
    # The inner minimum is over a sliding window: queue[head:tail] holds its candidates, best first.
    queue = np.empty(size, np.int32)
    costs = np.empty(size)
    head = tail = 0
    for low in range(size - 1, -demand - 1, -1):
        if low >= 0:
            cost = after[low] + (holding + production) * low
            while tail > head and costs[tail - 1] >= cost:
                tail -= 1
            queue[tail], costs[tail] = low, cost
            tail += 1
        if queue[head] > low + big_m:
            head += 1
        stock = low + demand
        if stock < size:
            produce = setup + costs[head] - production * low
            idle = after[low] + holding * low if low >= 0 else np.inf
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
