"""The tangent of V's convex envelope at a state x: the Lagrangian dual of the copy constraint.

Its slopes π maximise the height h(π) = min_z [V(z) - π · (z - x)]. Each solution seen so far caps h
at no cost, so cutting planes need few MILPs.
"""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.milp.milp import Milp
from suls.models.engine.subproblem import Subproblem, optimum

ROUNDS = 4
# The search ends when less than this share of the LP's distance from V is left to gain.
ENOUGH = 0.02
# Of equally good slopes it takes those nearest the LP's, by this price for a state's width.
PULL = 1e-3


class Tangent(NamedTuple):
    """A line by its `height` at the trial state."""

    height: float
    slopes: Floats


def envelope_slopes(
    subproblem: Subproblem, state: Floats, value: float, of_lp: Tangent, clock: Clock
) -> Floats:
    """V is `value` at the `state`."""
    enough = max(ENOUGH * (value - of_lp.height), 1e-9)
    best = Tangent(-np.inf, of_lp.slopes)
    for _ in range(ROUNDS):
        hoped_for = _most_promising(subproblem, state, value, of_lp.slopes, clock)
        if hoped_for.height <= best.height + enough:
            break
        slopes = hoped_for.slopes
        height = subproblem.tilted(slopes, clock) + float((slopes * state).sum())
        if height > best.height:
            best = Tangent(height, slopes)
        elif height == -np.inf:  # So steep a line passes V far out, where a state has no bound.
            break
    return best.slopes if best.height >= of_lp.height else of_lp.slopes


def _most_promising(
    subproblem: Subproblem, state: Floats, value: float, start: Floats, clock: Clock
) -> Tangent:
    """The highest line below all recent solutions, each with its entering state z and cost v:

    max h - pull · (rise + fall)  subject to  h + (start + rise - fall) · (z - x) ≤ v,  h ≤ value.
    """
    points = subproblem.recent_solutions()
    moves = points[:, : len(state)] - state
    caps = subproblem.values_of(points) - (moves * start).sum(axis=1)
    pull = PULL * subproblem.widths_around(state)
    lp = Milp().with_columns([-1.0], -np.inf, value).with_columns(np.tile(pull, 2), 0.0, np.inf)
    lp = lp.with_matrix(np.column_stack((np.ones(len(moves)), moves, -moves)), -np.inf, caps)
    _, found = optimum(subproblem.lane.scratch, lp, clock)
    rise, fall = found[1:].reshape(2, -1)
    return Tangent(found[0], start + rise - fall)
