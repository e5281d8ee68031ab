"""Cuts: lower bounds on the expected cost after a macro-stage."""

from collections.abc import Iterator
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


class ReluCut(NamedTuple):
    """θ ≥ two half-lines that meet at (`stock`, `height`), with the slopes `left` and `right`.

    >>> import numpy as np
    >>> suls.ReluCut(stock=10, height=50, left=-2, right=-1).at(np.array([0, 10, 20])).tolist()
    [70, 50, 40]
    """

    stock: float
    height: float
    left: float
    right: float

    def at(self, stocks: Floats) -> Floats:
        distance = stocks - self.stock
        return self.height + distance * np.where(distance < 0, self.left, self.right)


class CutSet(NamedTuple):
    """The cuts after one macro-stage: a `Cut`, or a `ReluCut`, to a line."""

    linear: Floats
    relu: Floats

    def heights(self, stocks: Floats) -> Iterator[Floats]:
        """Each cut at these whole stocks."""
        bits = (stocks.astype(np.int64)[:, None] >> np.arange(self.linear.shape[1] - 2)) & 1
        yield from (line[0] + line[1] * stocks + bits @ line[2:] for line in self.linear)
        yield from (ReluCut(*line).at(stocks) for line in self.relu)


def binary_expansion(stock: float, bits: int) -> Floats:
    """The bits of a whole stock, lowest first."""
    return ((round(stock) >> np.arange(bits)) & 1).astype(np.float64)
