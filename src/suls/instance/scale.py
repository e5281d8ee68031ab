"""The units in which a model reaches a solver, whose tolerances are all absolute."""

import math
from typing import NamedTuple

from suls.arrays import Floats

# Sizes that solvers resolve well, as the paper's are, stay as they are. Others go to the middle.
MONEY_RANGE, STOCK_RANGE, MIDDLE = (2**8, 2**18), (1, 2**14), 2**12
# In a solver's units. Anything under the first may be rounding. From about ten times the second
# HiGHS proves false bounds, so a steeper or higher cut is shrunk to it.
NOISE, CEILING = 1e-6, 2.0**30


class Scale(NamedTuple):
    """A solver's 1 stands for `money` of the user's, and for `stock` units of the grid.

    Both are powers of two, so no number loses a digit on the way there or back.
    """

    money: float = 1.0
    stock: float = 1.0

    @property
    def slope(self) -> float:
        return self.money / self.stock

    def cuts(self, cuts: Floats) -> Floats:
        """A cut to a line. Any share of a cut is a cut, as no cost is negative."""
        scaled = cuts / self.money
        scaled[:, 1] *= self.stock
        scaled *= CEILING / abs(scaled).max(axis=1, keepdims=True, initial=CEILING)
        return scaled

    def floor(self, bound: float) -> float:
        """No cost is negative, and a bound within rounding of 0 proves no more than that."""
        return bound if bound > NOISE * self.money else 0.0


def power_of_two(size: float, usual: tuple[int, int]) -> float:
    if size == 0 or usual[0] <= size <= usual[1]:
        return 1.0
    return math.ldexp(1.0, max(math.frexp(size / MIDDLE)[1], -1000))
