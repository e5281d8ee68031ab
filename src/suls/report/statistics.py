"""Distances from the optimum, and confidence intervals for paired differences."""

import math
from typing import Any

import numpy as np

from suls.arrays import Floats
from suls.sddip.evaluation import student_quantile

# In percent: CPLEX's default optimality gap, by which a bound of the authors' may be off.
SOLVER_GAP = 0.01


def percent_below(bound: Any, optimum: Any) -> Any:
    """A lower bound's distance from the optimum in percent, for arrays or columns."""
    return 100 * (1 - bound / optimum) * np.sign(optimum)


def confidence_interval(differences: Floats) -> tuple[float, float]:
    """The 95% interval of the mean. One value alone says nothing of it."""
    count = len(differences)
    if count < 2:
        return -math.inf, math.inf
    mean, spread = float(differences.mean()), float(differences.std(ddof=1))
    margin = student_quantile(count - 1) * spread / math.sqrt(count)
    return mean - margin, mean + margin
