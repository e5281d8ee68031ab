"""A ReLU cut on a vector state, from the Lagrangian dual in the lifted space.

After Deng and Xie (2024). The cut is V(x) + π · (z - x) - a · (z - x)⁺ - b · (x - z)⁺, where π
are the LP's slopes. Cutting planes find the least penalties a, b ≥ 0 that keep it below V.
"""

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.methods.cut import BentCut
from suls.milp.milp import Milp
from suls.models.engine.subproblem import TreeProblem

ROUNDS = 12
# In the solver's units. A point that is this near, or would need a steeper cut, lowers the cut.
NEAREST, STEEPEST = 1e-5, 2.0**22


def relu_cut(subproblem: TreeProblem, state: Floats, slopes: Floats, clock: Clock) -> BentCut:
    entry, count = subproblem.tree.model.entry(subproblem.tree.stages[0]), len(state)
    height, milp = subproblem.plan(state, clock).bound, subproblem.milp.tilted(slopes)
    room = np.concatenate((entry.upper - state, state - entry.lower)).clip(0.0)
    weights = np.minimum(room, np.tile(subproblem.widths_around(state), 2))
    # The penalties are convex in z, so the distances need no binaries.
    above, below = milp.size, milp.size + count
    links = [({i: 1.0, above + i: -1.0, below + i: 1.0}, x, x) for i, x in enumerate(state)]
    problem = Milp().with_columns(weights**2 / max(weights.max(), 1e-9) ** 2 + 1e-6, 0.0, np.inf)
    points = subproblem.recent_solutions()
    for turn in range(ROUNDS):
        moves = points[:, :count] - state
        moves = np.where(entry.integer, moves.round(), moves)
        needed = height + (moves * slopes).sum(axis=1) - subproblem.values_of(points)
        distances = abs(moves).max(axis=1, initial=0.0)
        binds = (needed > 0) & (distances > NEAREST) & (needed < STEEPEST * distances)
        if turn and not binds.any():
            break
        problem = problem.with_matrix(np.hstack((moves, -moves)).clip(0.0)[binds], needed[binds])
        penalties = subproblem.solve(problem, clock)[1].clip(0.0)
        bound, point = subproblem.solve(
            milp.with_columns(penalties, 0.0, room).with_rows(links), clock
        )
        excess = max(height - (bound + float((slopes * state).sum())), 0.0)
        if excess <= 1e-9 * (1 + abs(height)):
            break
        points = point[None, : subproblem.tree.milp.size]
        subproblem.found_on_the_way.append(points[0])
    else:
        if entry.integer.all():
            # No other state is nearer than 1, so this keeps the cut both valid and tight.
            penalties, excess = penalties + excess, 0.0
    return BentCut(state, height - excess, slopes + penalties[count:], slopes - penalties[:count])
