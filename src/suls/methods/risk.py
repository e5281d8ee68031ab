"""The risk measure that can take the place of an expectation."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError


@dataclass(frozen=True)
class CVaR:
    """(1 - `weight`) × the mean + `weight` × the mean of the worst `tail` share of the outcomes.

    >>> suls.CVaR(tail=0.1, weight=0.5)
    CVaR(tail=0.1, weight=0.5)
    """

    tail: float
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not (isinstance(self.tail, Real) and 0 < self.tail <= 1):
            raise InputError(
                "CVaR's tail is the share of the worst outcomes, above 0 and at most 1, not "
                f"{self.tail!r}"
            )
        if not (isinstance(self.weight, Real) and 0 <= self.weight <= 1):
            raise InputError(f"CVaR's weight must be a number from 0 to 1, not {self.weight!r}")

    @property
    def is_the_mean(self) -> bool:
        return self.tail == 1 or self.weight == 0


def worst_weights(risk: CVaR | None, chances: Floats, costs: Floats) -> Floats:
    """Those under which the mean of the `costs`, along their last axis, is their risk.

    Under these weights no other costs have a mean above their own risk, so they make valid cuts.
    """
    if risk is None:
        return chances
    order = np.argsort(-costs, axis=-1, kind="stable")
    ordered = chances[order]
    in_tail = np.clip(risk.tail - (ordered.cumsum(axis=-1) - ordered), 0.0, ordered)
    of_tail = np.take_along_axis(in_tail, order.argsort(axis=-1), axis=-1) / risk.tail
    return np.array((1 - risk.weight) * chances + risk.weight * of_tail)


def risk_of(risk: CVaR | None, chances: Floats, costs: Floats) -> Floats:
    """Along their last axis. Without a `risk`, it is their mean."""
    # Not a matrix product, whose rounding would depend on the BLAS library.
    return np.asarray((worst_weights(risk, chances, costs) * costs).sum(axis=-1))
