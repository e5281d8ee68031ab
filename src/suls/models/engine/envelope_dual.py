"""The tangent of V's convex envelope at a state: the Lagrangian dual of the copy constraint.

Its slopes π maximise the least V(z) - π · (z - x). Each solution seen so far caps that at no cost,
so cutting planes need few MILPs.
"""

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.milp.milp import Milp
from suls.models.engine.subproblem import TreeProblem

ROUNDS = 4
# The search ends when less than this share of the LP's distance from V is left to gain.
ENOUGH = 0.02
# Of equally good slopes it takes those nearest the LP's, by this price for a state's width.
PULL = 1e-3


def envelope_line(
    subproblem: TreeProblem,
    state: Floats,
    value: float,
    relaxed: float,
    start: Floats,
    clock: Clock,
) -> Floats:
    """Its intercept and slopes. V is `value` at `state`, where its LP has `relaxed` and `start`."""
    count = len(state)
    # The columns are the cut's height at the state, and how far each slope rises and falls.
    prices = np.tile(PULL * subproblem.widths_around(state), 2)
    dual = Milp().with_columns([-1.0], -np.inf, value).with_columns(prices, 0.0, np.inf)
    best, best_height = start, -np.inf
    for _ in range(ROUNDS):
        points = subproblem.recent_solutions()
        moves = points[:, :count] - state
        caps = subproblem.values_of(points) - (moves * start).sum(axis=1)
        rows = np.column_stack((np.ones(len(moves)), moves, -moves))
        found = subproblem.solve(dual.with_matrix(rows, -np.inf, caps), clock)[1]
        if found[0] <= best_height + max(ENOUGH * (value - relaxed), 1e-9):
            break
        slopes = start + found[1 : 1 + count] - found[1 + count :]
        height = subproblem.tilted(slopes, clock) + float((slopes * state).sum())
        if height > best_height:
            best, best_height = slopes, height
    if best_height < relaxed:
        best = start
    return np.append(subproblem.tilted(best, clock), best)
