"""Compiled loops over the stock grid. A value function is an array indexed by the stock."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.engines.compiling import kernel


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


@kernel("b1(f8[::1], f8, f8, f8[::1])")
def raise_to_cut(psi: Floats, intercept: float, slope: float, bit_slopes: Floats) -> bool:
    """Raise the tabulated ψ to a new cut. Returns whether any entry rose."""
    on_bits = np.empty(len(psi))
    on_bits[0] = intercept
    top_bit, rose = 0, False
    for stock in range(len(psi)):
        if stock > 0:
            if stock == 2 << top_bit:
                top_bit += 1
            on_bits[stock] = on_bits[stock - (1 << top_bit)] + bit_slopes[top_bit]
        height = on_bits[stock] + slope * stock
        if height > psi[stock]:
            psi[stock], rose = height, True
    return rose


@kernel("f8(f8[::1], f8)")
def tilted_minimum(value: Floats, slope: float) -> float:
    """The minimum of V(s) - slope · s."""
    best = np.inf
    for stock in range(len(value)):
        best = min(best, value[stock] - slope * stock)
    return best


@kernel("f8(f8[::1], f8[::1], f8[::1])")
def minimise_over_bits(value: Floats, multipliers: Floats, copy: Floats) -> float:
    """The minimum of V(Σ 2^k z_k) - π · z over z in [0, 1]^B; the minimiser goes into `copy`.

    For a given stock the best z fills the bits in order of π_k / 2^k: a fractional knapsack.
    """
    bits = len(multipliers)
    order = np.empty(bits, np.int64)
    for bit in range(bits):
        place, rate = bit, multipliers[bit] / (1 << bit)
        while place > 0 and multipliers[order[place - 1]] / (1 << order[place - 1]) < rate:
            order[place] = order[place - 1]
            place -= 1
        order[place] = bit

    best, best_stock, filled, reward = value[0], 0, 0, 0.0
    for rank in range(bits):
        bit = order[rank]
        rate = multipliers[bit] / (1 << bit)
        for stock in range(filled + 1, min(filled + (1 << bit) + 1, len(value))):
            candidate = value[stock] - reward - rate * (stock - filled)
            if candidate < best:
                best, best_stock = candidate, stock
        filled += 1 << bit
        reward += multipliers[bit]
    for rank in range(bits):
        bit = order[rank]
        taken = min(best_stock, 1 << bit)
        copy[bit] = taken / (1 << bit)
        best_stock -= taken
    return float(best)


@kernel("Tuple((f8, f8[::1]))(f8[::1], i8, f8[::1], i8, b1)")
def ascend(
    value: Floats, stock: int, start: Floats, evaluations: int, doubled: bool
) -> tuple[float, Floats]:
    """`Engine.lagrangian_dual`, by steps towards V(stock)."""
    bits = len(start)
    multipliers, copy = start.copy(), np.empty(bits)
    best_height, best_intercept, best = -np.inf, 0.0, start.copy()
    for _ in range(evaluations):
        intercept = minimise_over_bits(value, multipliers, copy)
        height, norm = intercept, 0.0
        for bit in range(bits):
            height += multipliers[bit] * (stock >> bit & 1)
            norm += ((stock >> bit & 1) - copy[bit]) ** 2
        if height > best_height:
            best_height, best_intercept, best = height, intercept, multipliers.copy()
        shortfall = 2 * (value[stock] - best_height) if doubled else value[stock] - height
        if shortfall <= 1e-9 * abs(value[stock]) or norm < 1e-18:
            break
        for bit in range(bits):
            multipliers[bit] += shortfall / norm * ((stock >> bit & 1) - copy[bit])
    return best_intercept, best
