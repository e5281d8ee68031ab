"""Compiled loops that add a cut to a value function, or find the constant of one."""

import numpy as np

from suls.arrays import Floats
from suls.compiling import kernel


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


@kernel("b1(f8[::1], f8, f8, f8, f8)")
def raise_to_relu(psi: Floats, kink: float, peak: float, left: float, right: float) -> bool:
    rose = False
    for stock in range(len(psi)):
        height = peak + (stock - kink) * (left if stock < kink else right)
        if height > psi[stock]:
            psi[stock], rose = height, True
    return rose


@kernel("f8(f8[::1], i8, f8, i8)")
def least_chord(value: Floats, stock: int, height: float, side: int) -> float:
    best = np.inf
    for distance in range(1, len(value) - stock if side > 0 else stock + 1):
        best = min(best, (value[stock + side * distance] - height) / distance)
    return best


@kernel("f8(f8[::1], f8[::1], f8)")
def tilted_minimum(value: Floats, levels: Floats, slope: float) -> float:
    """The minimum of V(s) - slope · s."""
    best = np.inf
    for index in range(len(value)):
        best = min(best, value[index] - slope * levels[index])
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


@kernel("Tuple((f8, f8[::1]))(f8[::1], i8, f8[::1], i8, b1, f8)")
def ascend(
    value: Floats, stock: int, start: Floats, evaluations: int, doubled: bool, rejected: float
) -> tuple[float, Floats]:
    """`Engine.lagrangian_dual`, by steps towards V(stock)."""
    bits = len(start)
    multipliers, copy = start.copy(), np.empty(bits)
    best_height, best_intercept, best = -np.inf, 0.0, start.copy()
    for evaluation in range(evaluations):
        intercept = minimise_over_bits(value, multipliers, copy)
        height, norm = intercept, 0.0
        for bit in range(bits):
            height += multipliers[bit] * (stock >> bit & 1)
            norm += ((stock >> bit & 1) - copy[bit]) ** 2
        if rejected and evaluation and value[stock] - height <= 1e-9 * abs(value[stock]):
            kept = 1 - rejected
            return (
                kept * intercept + rejected * best_intercept,
                kept * multipliers + rejected * best,
            )
        if height > best_height:
            best_height, best_intercept, best = height, intercept, multipliers.copy()
        shortfall = 2 * (value[stock] - best_height) if doubled else value[stock] - height
        if shortfall <= 1e-9 * abs(value[stock]) or norm < 1e-18:
            break
        for bit in range(bits):
            multipliers[bit] += shortfall / norm * ((stock >> bit & 1) - copy[bit])
    return best_intercept, best
