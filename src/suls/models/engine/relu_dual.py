"""A ReLU cut on a vector state, from the Lagrangian dual in the lifted space.

After Deng and Xie (2024). At the trial state x, with the LP's slopes π, the cut is

    V(x) + π · (z - x) - above · (z - x)⁺ - below · (x - z)⁺.

Cutting planes find the least penalties `above` and `below` that keep it under V.
"""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.methods.cut import BentCut
from suls.milp.milp import Milp, Row
from suls.models.engine.subproblem import Subproblem, optimum

ROUNDS = 12
# In the solver's units. A point that is this near, or would need a steeper cut, lowers the cut.
NEAREST, STEEPEST = 1e-5, 2.0**22


class Sides(NamedTuple):
    """A number for each state, on each side of the trial state."""

    above: Floats
    below: Floats


def relu_cut(subproblem: Subproblem, state: Floats, slopes: Floats, clock: Clock) -> BentCut:
    dual = _Dual(subproblem, state, slopes, clock)
    dual.keep_below(subproblem.recent_solutions())
    for _ in range(ROUNDS):
        penalties = dual.least_penalties()
        excess, worst = dual.excess_over_v(penalties)
        if excess <= 1e-9 * (1 + abs(dual.height)):
            break
        subproblem.found_on_the_way.append(worst)
        if not dual.keep_below(worst[None]):
            break
    else:
        if dual.is_integer.all():
            # No other state is nearer than 1, so this keeps the cut both valid and tight.
            penalties, excess = Sides(penalties.above + excess, penalties.below + excess), 0.0
    return BentCut(state, dual.height - excess, slopes + penalties.below, slopes - penalties.above)


class _Dual:
    def __init__(self, subproblem: Subproblem, state: Floats, slopes: Floats, clock: Clock) -> None:
        self._subproblem, self._state, self._slopes, self._clock = subproblem, state, slopes, clock
        model = subproblem.tree.model
        lowest, highest = model.reach[subproblem.tree.stages[0]]
        plan = subproblem.plan(state, clock)
        assert plan, "the engine has found the state feasible"
        self.is_integer, self.height = model.is_integer, plan.bound
        self._plan = subproblem.known(plan.point)
        self._room = Sides((highest - state).clip(0.0), (state - lowest).clip(0.0))
        # A penalty is priced by the area that it takes off the cut.
        spans = np.minimum(self._room, subproblem.widths_around(state)).ravel()
        self._lp = Milp().with_columns((spans / max(spans.max(), 1e-9)) ** 2 + 1e-6, 0.0, np.inf)

    def keep_below(self, points: Floats) -> bool:
        """Have the cut pass below these solutions. Returns whether that asks anything of it."""
        moves = points[:, : len(self._state)] - self._state
        moves = np.where(self.is_integer, moves.round(), moves)
        unbent = self.height + (moves * self._slopes).sum(axis=1)
        needed = unbent - self._subproblem.values_of(points)
        distances = abs(moves).max(axis=1, initial=0.0)
        binds = (needed > 0) & (distances > NEAREST) & (needed < STEEPEST * distances)
        self._lp = self._lp.with_matrix(np.hstack((moves, -moves)).clip(0.0)[binds], needed[binds])
        return bool(binds.any())

    def least_penalties(self) -> Sides:
        _, found = optimum(self._subproblem.lane.scratch, self._lp, self._clock)
        return Sides(*found.reshape(2, -1))

    def excess_over_v(self, penalties: Sides) -> tuple[float, Floats]:
        """The most by which the cut passes V, and a solution at which it does.

        The penalties are convex in z, so z - x = up - down needs no binaries.
        """
        state, milp = self._state, self._subproblem.milp.tilted(self._slopes)
        up, down = milp.size, milp.size + len(state)
        links = [Row({i: 1.0, up + i: -1.0, down + i: 1.0}, x, x) for i, x in enumerate(state)]
        lifted = milp.with_columns(np.ravel(penalties), 0.0, np.ravel(self._room)).with_rows(links)
        reward = float((self._slopes * state).sum())
        at_state = self._plan._replace(cost=self._plan.cost - reward)
        found = self._subproblem.solve(lifted, self._clock, at_state)
        lowest = found.bound + reward
        return max(self.height - lowest, 0.0), found.point
