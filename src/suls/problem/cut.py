"""Cuts: linear lower bounds on the expected cost after a macro-stage."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats


class Cut(NamedTuple):
    """θ ≥ intercept + slope · stock + Σ bit_slopes[k] · (bit k of the stock)."""

    intercept: float
    slope: float
    bit_slopes: Floats

    @classmethod
    def on_stock(cls, intercept: float, slope: float, bits: int) -> "Cut":
        return cls(intercept, slope, np.zeros(bits))

    @classmethod
    def from_array(cls, array: Floats) -> "Cut":
        return cls(float(array[0]), float(array[1]), array[2:].copy())

    def to_array(self) -> Floats:
        return np.concatenate(([self.intercept, self.slope], self.bit_slopes))


def binary_expansion(stock: float, bits: int) -> Floats:
    """The bits of a whole stock, lowest first."""
    return ((round(stock) >> np.arange(bits)) & 1).astype(np.float64)
