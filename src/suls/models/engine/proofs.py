"""Proving a user's inequality, by a MILP on its subtree without the cuts."""

from dataclasses import replace

import numpy as np

from suls.clock import Clock
from suls.milp.milp import Milp, Row
from suls.milp.solvers import NoOptimum
from suls.milp.warm import WarmModel
from suls.models.engine.subproblem import optimum

# In the solver's units. A side that is off by no more than this is moved to where it holds.
SLACK = 1e-5


def proven(row: Row, tree: Milp, solver: WarmModel, clock: Clock) -> Row | None:
    """The row, if it holds for every plan of the `tree` from any state that can enter it."""
    terms = np.zeros(tree.size)
    terms[list(row.terms)] = list(row.terms.values())
    least = _proven_least(terms, row.least, tree, solver, clock)
    negated_most = _proven_least(-terms, -row.most, tree, solver, clock)
    if least is None or negated_most is None:
        return None
    return Row(row.terms, least, -negated_most)


def _proven_least(
    terms: np.ndarray, side: float, tree: Milp, solver: WarmModel, clock: Clock
) -> float | None:
    """Mostly the integers that the row names are all that its proof needs, which is far quicker."""
    if side == -np.inf:
        return side
    for integer in (tree.integer & (terms != 0), tree.integer):
        try:
            least, _ = optimum(
                solver, replace(tree, cost=terms, constant=0.0, integer=integer), clock
            )
        except NoOptimum:
            return None
        if least >= side - SLACK:
            return min(least, side)
    return None
