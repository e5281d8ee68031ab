"""Sums over the outcomes of a demand, for all stock levels at once."""

import math

import numpy as np

from suls.arrays import Floats

# Past so many products, a convolution is faster by Fourier transform.
DIRECT_PRODUCTS = 3e6


def is_long(values: Floats, weights: Floats) -> bool:
    return len(values) * len(weights) >= DIRECT_PRODUCTS and min(len(values), len(weights)) > 100


def convolve(values: Floats, weights: Floats, by_fourier: bool) -> Floats:
    """In full. A transform's rounding grows with the largest value, and reaches every entry."""
    if not (by_fourier and is_long(values, weights)):
        return np.convolve(values, weights)
    size = len(values) + len(weights) - 1
    # Lengths of 2^k times a small number are as fast as powers of two, and waste less.
    block = 1 << max(math.ceil(math.log2(size)) - 3, 0)
    length = block * next(factor for factor in (5, 6, 8) if block * factor >= size)
    product = np.fft.rfft(values, length) * np.fft.rfft(weights, length)
    return np.fft.irfft(product, length)[:size]
