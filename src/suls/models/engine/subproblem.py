"""One outcome's subtree, with the cuts at its leaves. All here is in the solver's money."""

from collections import deque
from collections.abc import Callable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp.milp import Copies, Milp, Row
from suls.milp.outliers import Outliers
from suls.milp.warm import ArraySolver, NoOptimum
from suls.models.compiling.scaling import QUANTITY
from suls.models.engine.future import Future
from suls.models.tree import Tree, require_solution

REMEMBERED, RECENT = 5000, 200


class Answer(NamedTuple):
    """A proven `bound`, and the tree's columns of a solution that is worth `value`."""

    bound: float
    point: Floats
    value: float


class TreeProblem:
    """`futures` has ψ for each outcome that a leaf can have. It is empty at the horizon's end."""

    def __init__(self, tree: Tree, futures: Mapping[int, Future], solver: ArraySolver) -> None:
        self.tree, self._solver = tree, solver
        # The user's inequalities. One may be wrong, so only LPs get them.
        self.pool: list[Row] = []
        followed_by = [futures.get(outcome) for outcome in tree.outcome[tree.leaves].tolist()]
        self._leaves = {
            future: np.array([other is future for other in followed_by])
            for future in dict.fromkeys(followed_by)
            if future
        }
        self.found_on_the_way: deque[Floats] = deque(maxlen=RECENT)
        self._milp, self._version = tree.milp, -1
        self._answers: dict[bytes, tuple[int, Answer]] = {}

    @property
    def version(self) -> int:
        return sum(future.version for future in self._leaves)

    @property
    def milp(self) -> Milp:
        if self._version != self.version:
            tree, self._milp, self._version = self.tree, self.tree.milp, self.version
            for future, here in self._leaves.items():
                copies = Copies(
                    future.milp, tree.leaving_columns[here], tree.chance[tree.leaves[here]]
                )
                self._milp = self._milp.with_copies([copies])
        return self._milp

    def is_solved_by(self, point: Floats) -> bool:
        """Whether a solution of the LP relaxation is one of the MILP."""
        milp = self.milp
        if milp.fraction_in(point) > 1e-9:
            return False
        return Outliers(milp).spoiler(point, milp.lower, milp.upper) is None

    def values_of(self, points: Floats, with_all_cuts: bool = False) -> Floats:
        """The cost of each of some solutions, with the cuts that the MILP holds, or with all."""
        tree = self.tree
        totals: Floats = (points * tree.milp.cost).sum(axis=1) + tree.milp.constant
        for future, here in self._leaves.items():
            states = points[:, tree.leaving_columns[here]]
            heights = future.at(np.vstack((future.trials[:0], *states)), with_all_cuts)
            heights = heights.reshape(states.shape[:2])
            totals += (tree.chance[tree.leaves[here]] * heights).sum(axis=1)
        return totals

    def value_of(self, point: Floats) -> float:
        return float(self.values_of(point[None])[0])

    def value_with_all_cuts(self, state: Floats) -> float:
        """At least V(state), whichever cuts were selected when."""
        return float(self.values_of(self.plan(state, Clock()).point[None], with_all_cuts=True)[0])

    def widths_around(self, state: Floats) -> Floats:
        """How far each state varies as a rule. Its range may be no more than a generous bound."""
        lower, upper = self.tree.model.reach[self.tree.stages[0]]
        return np.array(np.minimum(upper - lower, 4 * np.maximum(abs(state), 2**QUANTITY)))

    def recent_solutions(self) -> Floats:
        """For whatever entering states. Each costs at least V there."""
        latest = islice(reversed(self._answers.values()), RECENT)
        points = [*(answer.point for _, answer in latest), *self.found_on_the_way]
        return np.reshape(points, (len(points), self.tree.milp.size))

    def plan(self, state: Floats, clock: Clock) -> Answer:
        """V(state), with a plan whose integers are exactly whole."""

        def solve() -> Answer:
            milp = self.milp.entered_with(state)
            try:
                bound, point = self.solve(milp, clock)
            except NoOptimum:
                tree = self.tree
                require_solution(tree.model, tree.stages, int(tree.outcome[0]), state, self._solver)
                raise
            point = point[: self.tree.milp.size]
            return Answer(bound, point, self.value_of(point))

        return self._remembered(b"state" + state.tobytes(), solve)

    def tilted(self, slopes: Floats, clock: Clock) -> float:
        """A bound on V(z) - slopes · z for all z."""

        def solve() -> Answer:
            bound, point = self.solve(self.milp.tilted(slopes), clock)
            point = point[: self.tree.milp.size]
            return Answer(bound, point, self.value_of(point))

        return self._remembered(b"slopes" + slopes.tobytes(), solve).bound

    def _remembered(self, key: bytes, solve: Callable[[], Answer]) -> Answer:
        """An earlier solution is still the best unless a new cut has made it dearer."""
        version, answer = self._answers.pop(key, (-1, None))
        if answer and version != self.version:
            is_dearer = self.value_of(answer.point) > answer.value + 1e-10 * abs(answer.value)
            answer = None if is_dearer else answer
        answer = answer or solve()
        self._answers[key] = self.version, answer
        if len(self._answers) > REMEMBERED:
            del self._answers[next(iter(self._answers))]
        return answer

    def solve(self, milp: Milp, clock: Clock) -> tuple[float, Floats]:
        found = self._solver.solve(milp, clock.remaining())
        if not found.is_optimal or found.point is None:
            raise OutOfTime
        return found.bound, found.point
