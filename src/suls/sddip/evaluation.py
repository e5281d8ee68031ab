"""What a policy costs, exactly or by a sample."""

import math
from typing import NamedTuple

from suls.arrays import Floats

NORMAL_QUANTILE = 1.96


class Evaluation(NamedTuple):
    upper_bound: float | None = None
    policy_cost: float | None = None
    sample_mean: float | None = None
    sample_size: int | None = None


def estimate(costs: Floats) -> Evaluation:
    margin = NORMAL_QUANTILE * float(costs.std(ddof=1)) / math.sqrt(len(costs))
    return Evaluation(float(costs.mean()) + margin, None, float(costs.mean()), len(costs))
