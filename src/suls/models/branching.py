"""Plain branch and bound on warm LPs. On a tiny MILP it ends before HiGHS's has set itself up."""

import math

import highspy
import numpy as np

from suls.arrays import Floats
from suls.highs import own_thread_pool
from suls.models.milp import Milp
from suls.solvers import Tolerances

# With more integers or more nodes than these, HiGHS's cuts pay for themselves.
MOST_INTEGERS, MOST_NODES = 200, 600


def branch(lp: highspy.Highs, milp: Milp, tolerances: Tolerances) -> tuple[float, Floats] | None:
    """A proven bound and an optimal point, or None. `lp` holds the relaxation of `milp`."""
    integers = np.flatnonzero(milp.integer).astype(np.int32)
    lower, upper, costs = milp.lower[integers], milp.upper[integers], abs(milp.cost[integers])
    # Binaries go first, and dear ones before others, as they move the bound most.
    weights = np.where(upper - lower <= 1, 1.0, 0.01)
    waiting, best = [(-math.inf, lower, upper)], None
    bound = cutoff = math.inf
    with own_thread_pool():
        for _ in range(MOST_NODES):
            while waiting and waiting[-1][0] >= cutoff:
                bound = min(bound, waiting.pop()[0])
            if not waiting:
                return None if best is None else (bound, best)
            _, lower, upper = waiting.pop()
            lp.changeColsBounds(len(integers), integers, lower, upper)
            lp.run()
            if (status := lp.getModelStatus()) == highspy.HighsModelStatus.kInfeasible:
                continue
            if status != highspy.HighsModelStatus.kOptimal:
                return None
            if (value := lp.getObjectiveValue()) >= cutoff:
                bound = min(bound, value)
                continue
            point = np.array(lp.getSolution().col_value)
            levels = point[integers]
            fractions = abs(levels - levels.round())
            scores = (fractions > tolerances.integrality) * weights * (fractions + costs)
            if not (top := scores.max()):
                bound, best = min(bound, value), point
                cutoff = value - max(tolerances.gap * abs(value + milp.constant), 1e-9)
                continue
            # Binaries that switch on in order tie, and the middle one halves their range.
            tied = np.flatnonzero(scores >= 0.999 * top)
            chosen = tied[len(tied) // 2]
            raised, lowered = lower.copy(), upper.copy()
            raised[chosen], lowered[chosen] = math.ceil(levels[chosen]), math.floor(levels[chosen])
            children = [(value, lower, lowered), (value, raised, upper)]
            waiting += children if levels[chosen] % 1 > 0.3 else children[::-1]
    return None
