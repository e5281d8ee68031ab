"""The unit in which a model counts stock, and the way to and from the user's own measure."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats


@lru_cache(maxsize=4096)
def decimal(value: float) -> Fraction:
    # Fifteen digits drop binary noise, as in 0.1 + 0.2, and are all that a spreadsheet keeps.
    return Fraction(f"{value:.15g}")


@dataclass(frozen=True)
class Unit:
    """So much of the user's measure. Unless `is_exact`, amounts are not whole numbers of it."""

    size: Fraction = Fraction(1)
    is_exact: bool = True

    @classmethod
    def common_to(cls, amounts: Iterable[float]) -> "Unit":
        """The largest unit that measures every amount exactly."""
        exact = [decimal(amount) for amount in set(amounts)]
        denominator = math.lcm(*(amount.denominator for amount in exact))
        numerator = math.gcd(*(a.numerator * (denominator // a.denominator) for a in exact))
        return cls(Fraction(numerator or 1, denominator))

    def __float__(self) -> float:
        return self.size.numerator / self.size.denominator

    def count(self, quantity: ArrayLike) -> Floats:
        units: Floats = np.divide(quantity, float(self))
        return units.round() if self.is_exact else units

    def price(self, per_quantity: ArrayLike) -> Floats:
        """The cost of one unit, from that of one in the user's measure."""
        per_unit: Floats = np.multiply(per_quantity, float(self))
        return per_unit

    def quantity(self, units: ArrayLike) -> Floats:
        """The reverse of `count`. Dividing last keeps 0.3 from becoming 0.30000000000000004."""
        amount: Floats = np.multiply(units, float(self.size.numerator))
        return amount / float(self.size.denominator)

    def multiples(self, quantity: ArrayLike, direction: Literal["up", "down"]) -> Floats:
        """Rounded to multiples of the unit, still in the user's measure. NaN stays NaN."""
        to_whole = math.ceil if direction == "up" else math.floor

        def rounded(amount: float) -> float:
            if math.isnan(amount):
                return amount
            return float(to_whole(decimal(amount) / self.size) * self.size)

        result: Floats = np.vectorize(rounded)(quantity)
        return result


def unit_for(span: float, levels: float) -> float:
    """The least power of ten that measures `span` in half as many steps as `levels`, or fewer."""
    return float(f"1e{math.ceil(math.log10(max(2 * span / levels, 1e-300)))}")
