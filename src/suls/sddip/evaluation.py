"""What a policy costs, exactly or by a sample."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats

NORMAL_QUANTILE = 1.96


class Evaluation(NamedTuple):
    upper_bound: float | None = None
    policy_cost: float | None = None
    sample_mean: float | None = None
    sample_size: int | None = None

    @classmethod
    def exact(cls, cost: float) -> "Evaluation":
        return cls(cost, cost)


def estimate(costs: Floats, quantile: float = NORMAL_QUANTILE) -> Evaluation:
    margin = quantile * float(costs.std(ddof=1)) / math.sqrt(len(costs))
    return Evaluation(float(costs.mean()) + margin, None, float(costs.mean()), len(costs))


@cache
def student_quantile(degrees: int) -> float:
    """The 97.5% point of Student's t. With t = √ν tan(a), a has density cos(a)^(ν - 1)."""
    edges = np.linspace(0, math.pi / 2, 100_001)
    mass = (np.cos((edges[1:] + edges[:-1]) / 2) ** (degrees - 1)).cumsum()
    return math.sqrt(degrees) * math.tan(np.interp(0.95 * mass[-1], mass, edges[1:]))
