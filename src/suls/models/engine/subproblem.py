"""One outcome's subtree, with the cuts at its leaves. All here is in the solver's units."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp.milp import Milp, Row
from suls.milp.outliers import Outliers, relaxation
from suls.milp.solvers import NoOptimum
from suls.milp.warm import WarmModel
from suls.models.compiling.scaling import QUANTITY
from suls.models.engine.siblings import Siblings
from suls.models.tree import Tree, require_solution

REMEMBERED, RECENT = 5000, 200
_KEEPING = threading.Lock()  # The scenarios of a simulation meet the same subproblems at once.


class Lane(NamedTuple):
    """The warm models that some subproblems take turns with, always in the same order.

    `with_inequalities` is for LPs that have rows which the MILP lacks, and `proofs` for the MILPs
    that prove those. `scratch` is for the small LPs that steer a search for slopes.
    """

    main: WarmModel
    with_inequalities: WarmModel
    proofs: WarmModel
    scratch: WarmModel


class Answer(NamedTuple):
    """A proven `bound`, and the tree's columns of a solution that was worth `value`.

    `version` is that of the latest cuts under which it is known to be the best.
    """

    bound: float
    point: Floats
    value: float
    version: int


class Known(NamedTuple):
    """The tree's columns of a solution, and its cost. A search then needs only better ones."""

    point: Floats
    cost: float


class Subproblem:
    """V(z) is its optimum when it is entered with the state z.

    The `pool` has the user's inequalities, of which so many are `unproven`. MILPs get only the
    proven ones, which shorten their search.
    """

    def __init__(self, tree: Tree, siblings: Siblings, variant: int, lane: Lane) -> None:
        self.tree, self.siblings, self.variant, self.lane = tree, siblings, variant, lane
        self.pool: list[Row] = []
        self.unproven = 0
        self.found_on_the_way: deque[Floats] = deque(maxlen=RECENT)
        self._answers: dict[bytes, Answer] = {}
        self._decisions: dict[bytes, Answer] = {}

    @property
    def milp(self) -> Milp:
        return self.siblings.variants.applied(self.siblings.milp, self.variant)

    @property
    def strengthened(self) -> Siblings:
        """With all of the pool's rows."""
        return self._with_whole_pool if self.unproven else self.siblings

    @cached_property
    def _with_whole_pool(self) -> Siblings:
        return Siblings([self.tree], self.siblings.futures, self.pool)

    def add_inequality(self, row: Row, is_proven: bool) -> None:
        self.pool.append(row)
        self.unproven += not is_proven
        if is_proven:
            self.siblings.rows.append(row)

    def ready_lane(self) -> Lane:
        """Its lane, once what it shares with other lanes is built, so that threads only read."""
        _ = self.siblings.lps
        return self.lane

    def solve(
        self, milp: Milp, clock: Clock, solver: WarmModel | None = None, known: Known | None = None
    ) -> Answer:
        """Of this subproblem with changes, or with more columns."""
        cost = known.cost if known else math.inf
        found = (solver or self.lane.main).solve(milp, clock.remaining(), known=cost)
        if not found.is_optimal:
            raise OutOfTime
        if found.point is not None:
            known = Known(found.point[: self.tree.milp.size], milp.cost_of(found.point))
        assert known
        return Answer(found.bound, *known, self.siblings.version)

    def plan(self, state: Floats, clock: Clock) -> Answer:
        """V(state)."""
        key = b"state" + state.tobytes()

        def solve() -> Answer:
            known = self.known(earlier.point) if earlier else None
            with self.explained(state):
                return self.solve(self.milp.entered_with(state), clock, known=known)

        earlier = self._answers.get(key)
        return self._remembered(key, solve)

    def adjusted_plan(self, state: Floats, clock: Clock) -> Floats:
        """The LP's plan under the present cuts, with the binaries of the latest best plan."""
        if not (latest := self._answers.get(b"state" + state.tobytes())):
            return self.plan(state, clock).point
        own, lp = self.tree.milp, relaxation(self.milp)
        is_binary = own.integer & (own.upper - own.lower <= 1)
        ends = (np.where(is_binary, latest.point, end) for end in (own.lower, own.upper))
        return optimum(
            self.lane.with_inequalities, lp.entered_within(*ends).entered_with(state), clock
        )[1]

    def known(self, point: Floats) -> Known:
        return Known(point, float(self.values_of(point[None])[0]))

    def decide(self, state: Floats, solver: WarmModel, clock: Clock) -> Floats:
        """A policy's plan. Among equally good ones, it depends on the cuts and the state alone.

        A warm model's choice would also depend on what it was asked before, and a policy that
        changed with that would have no cost.
        """
        key = b"state" + state.tobytes()
        answer = self._decisions.get(key)
        if not answer or answer.version != self.siblings.version:
            solver.forget()
            with self.explained(state):
                answer = self.solve(self.milp.entered_with(state), clock, solver)
            _keep(self._decisions, key, answer)
            _keep(self._answers, key, answer)
        return answer.point

    def tilted(self, slopes: Floats, clock: Clock) -> float:
        """A bound on V(z) - slopes · z for all z."""

        def solve() -> Answer:
            points, known = self.recent_solutions(), None
            if len(points):
                costs = self.values_of(points) - (points[:, : len(slopes)] * slopes).sum(axis=1)
                known = Known(points[costs.argmin()], float(costs.min()))
            answer = self.solve(self.milp.tilted(slopes), clock, known=known)
            reward = float((slopes * answer.point[: len(slopes)]).sum())
            return answer._replace(value=answer.value + reward)

        return self._remembered(b"slopes" + slopes.tobytes(), solve).bound

    def _remembered(self, key: bytes, solve: Callable[[], Answer]) -> Answer:
        """An earlier solution is still the best unless some cut has made it dearer.

        That takes all cuts: ψ by the held ones falls when one is dropped.
        """
        answer, version = self._answers.pop(key, None), self.siblings.version
        if answer and answer.version != version:
            (now,) = self.values_of(answer.point[None], with_all_cuts=True)
            is_dearer = now > answer.value + 1e-10 * abs(answer.value)
            answer = None if is_dearer else answer._replace(version=version)
        _keep(self._answers, key, answer := answer or solve())
        return answer

    @contextmanager
    def explained(self, state: Floats) -> Iterator[None]:
        """If the fault for a missing optimum is the model's, say where it lies."""
        try:
            yield
        except NoOptimum:
            tree = self.tree
            require_solution(tree.model, tree.stages, int(tree.outcome[0]), state)
            raise

    def is_solved_by(self, point: Floats) -> bool:
        """Whether a solution of the LP relaxation is one of the MILP."""
        levels = point[self.siblings.milp.integer]
        if (abs(levels - levels.round()) > 1e-9).any():
            return False
        if not self.siblings.lps.has_huge_entries:
            return True
        milp = self.milp
        return Outliers(milp).spoiler(point, milp.lower, milp.upper) is None

    def values_of(self, points: Floats, with_all_cuts: bool = False) -> Floats:
        """The cost of each of some solutions, with the held cuts or with all."""
        tree = self.tree
        totals: Floats = (points * tree.milp.cost).sum(axis=1) + tree.milp.constant
        for future, places in self.siblings.leaves.items():
            states = points[:, tree.leaving_columns[places]]  # By point, leaf and state.
            listed = states.reshape(len(points) * len(places), states.shape[2])
            heights = future.at(listed, with_all_cuts).reshape(len(points), len(places))
            totals += (tree.chance[tree.leaves[places]] * heights).sum(axis=1)
        return totals

    def recent_solutions(self) -> Floats:
        """For whatever entering states. Each costs at least V there."""
        latest = islice(reversed(self._answers.values()), RECENT)
        points = [*(answer.point for answer in latest), *self.found_on_the_way]
        return np.reshape(points, (len(points), self.tree.milp.size))

    def widths_around(self, state: Floats) -> Floats:
        """How far each state varies as a rule. Its range may be no more than a generous bound."""
        lower, upper = self.tree.model.reach[self.tree.stages[0]]
        return np.array(np.minimum(upper - lower, 4 * np.maximum(abs(state), 2**QUANTITY)))


def optimum(solver: WarmModel, milp: Milp, clock: Clock) -> tuple[float, Floats]:
    """A proven bound and a best solution, unless time runs out."""
    found = solver.solve(milp, clock.remaining())
    if not found.is_optimal or found.point is None:
        raise OutOfTime
    return found.bound, found.point


def _keep(answers: dict[bytes, Answer], key: bytes, answer: Answer) -> None:
    with _KEEPING:
        answers[key] = answer
        if len(answers) > REMEMBERED:
            del answers[next(iter(answers))]
