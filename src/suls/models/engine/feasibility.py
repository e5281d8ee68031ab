"""Feasibility cuts, which keep a stage from leaving a state that the next cannot serve.

They are exact for an LP, and for integer states. Where neither applies, a run ends with a message.
"""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError, SolverError
from suls.methods.cut import BentCut, Cut
from suls.milp.outliers import relaxation
from suls.models import dead_ends
from suls.models.compiling.compiled import CompiledModel
from suls.models.dead_ends import EDGE, Nearest, nearest
from suls.models.engine.future import Future
from suls.models.engine.subproblem import Subproblem


class NoExactCut(InputError):
    """A MILP has no solution from a continuous state, though its LP has one."""


class Feasibility:
    """`bits` is the number of those that a cut has a slope for."""

    def __init__(self, model: CompiledModel, bits: int) -> None:
        self._model, self._bits = model, bits
        # The latest failure of the last stage that has failed, as its own fault and not its cuts'.
        self._deepest: tuple[Subproblem, Floats] | None = None

    def exclude(
        self, future: Future, unserved: Sequence[Subproblem], state: Floats, clock: Clock
    ) -> bool:
        """Cut the `state` off from a node. Returns whether any of those really has no solution."""
        first = unserved[0]
        if not self._deepest or first.tree.stages[0] >= self._deepest[0].tree.stages[0]:
            self._deepest = first, state
        if not first.tree.stages[0]:
            raise self.no_plan()
        cut = self._of_lps(unserved, state, clock) or self._of_milp(first, state, clock)
        if cut:
            future.add_feasibility_cut(cut)
        return bool(cut)

    def no_plan(self) -> InputError:
        example = self._deepest and dead_ends.describe(self._deepest[0].tree, self._deepest[1])
        return self._model.model.no_plan(example)

    def _nearest(
        self,
        subproblem: Subproblem,
        state: Floats,
        clock: Clock,
        prices: Floats | None,
        is_lp: bool,
    ) -> Nearest:
        milp = relaxation(subproblem.milp) if is_lp else subproblem.milp
        if found := nearest(state, milp, subproblem.lane.scratch, clock, prices):
            return found
        raise self.no_plan()  # Every outcome has a chance, whatever was decided before.

    def _of_lps(self, unserved: Sequence[Subproblem], state: Floats, clock: Clock) -> Cut | None:
        """Of the one that is the furthest from having a solution."""
        each = [self._nearest(one, state, clock, None, is_lp=True) for one in unserved]
        furthest = max(each, key=lambda found: found.distance)
        if furthest.distance <= EDGE:
            return None
        return dead_ends.linear_feasibility_cut(state, furthest, self._bits)

    def _of_milp(self, subproblem: Subproblem, state: Floats, clock: Clock) -> BentCut | None:
        is_integer = self._model.is_integer
        if (state % 1)[is_integer].any() or subproblem.plan(state, clock):
            return None
        # The other states may move for nothing, so that the cut holds whatever they are.
        found = self._nearest(subproblem, state, clock, is_integer.astype(float), is_lp=False)
        if found.distance > 0.5:
            return dead_ends.integer_feasibility_cut(state, found.distance, is_integer)
        found = self._nearest(subproblem, state, clock, np.where(is_integer, 1e3, 1.0), is_lp=False)
        tree = subproblem.tree
        if not (blamed := dead_ends.blamed(tree, state, found)):
            raise SolverError("a solver found no solution of a subproblem that has one")
        t, model = tree.stages[0], self._model.model
        fault = dead_ends.describe(tree, state) or (
            model.dead_end(t, int(tree.outcome[0]), t, blamed) + " that serves the later stages"
        )
        raise NoExactCut(
            f"{fault}. Its LP relaxation has one, and then only integer states can be ruled out "
            "exactly. Declare those states integer, add a variable at a high cost such as a "
            "shortage, or use extensive"
        )
