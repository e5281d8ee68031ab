"""The slope that CPLEX 12.8 takes at the two kinks where it is not the right-hand one."""

import numpy as np

from suls.arrays import Floats
from suls.paper.relaxation.lazy_lp import Relaxation


def cplex_slopes(lp: Relaxation, stock: float, separates: bool) -> Floats:
    """For each subproblem before a visit at `stock`, and NaN where that is no such kink.

    With d, f, g and M of the subtree's root:

    - at stock 0, with z + d y ≥ d in the pool, that row takes the set-up cost: -(g + f/d);
    - at stock d, if nothing is separated, the root's production stays basic: -(g + f/M).
    """
    slopes = np.full(len(lp.trees), np.nan)
    with_root_row = _with_root_row(lp) if stock == 0 else set()
    for index, tree in enumerate(lp.trees):
        demand, setup, production = tree.demand[0], tree.setup_cost[0], tree.production_cost[0]
        if index in with_root_row and demand > 0:
            slopes[index] = -production - setup / demand
        elif not separates and stock == demand and tree.big_m[0] > 0:
            slopes[index] = -production - setup / tree.big_m[0]
    return slopes


def _with_root_row(lp: Relaxation) -> set[int]:
    """The subproblems whose pool has a row with no terms but z and the root's y."""
    pool = lp.pool
    second = pool.columns[pool.starts[:-1][np.diff(pool.starts) == 2] + 1]
    subproblem, column = np.divmod(second, lp.layout.width)
    return set(subproblem[column == lp.layout.nodes].tolist())
