"""One outcome's subtree, with the cuts at its leaves. All here is in the solver's units."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp.milp import Milp, Row, Solution
from suls.milp.outliers import Outliers, relaxation
from suls.milp.solvers import NoOptimum
from suls.milp.warm import WarmModel
from suls.models.compiling.scaling import QUANTITY
from suls.models.dead_ends import solved_from
from suls.models.engine.siblings import Siblings
from suls.models.tree import Tree

REMEMBERED, RECENT = 5000, 200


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

    def solve(self, milp: Milp, clock: Clock, known: Known | None = None) -> Answer:
        """Of this subproblem with changes, or with more columns."""
        found = self.lane.main.solve(milp, clock.remaining(), known=_cost_of(known))
        if not found.is_optimal:
            raise OutOfTime
        return self._answer(found, milp, known)

    def _answer(self, found: Solution, milp: Milp, known: Known | None) -> Answer:
        if found.point is not None:
            known = Known(found.point[: self.tree.milp.size], milp.cost_of(found.point))
        assert known
        return Answer(found.bound, *known, self.siblings.version)

    def plan(self, state: Floats, clock: Clock) -> Answer | None:
        """V(state), if there is a solution."""
        key = b"state" + state.tobytes()
        earlier = self._answers.get(key)

        def solve() -> Answer | None:
            milp, known = self.milp, earlier and self.known(earlier.point)
            found = solved_from(state, milp, self.lane.main, clock, _cost_of(known))
            return found and self._answer(found, milp, known)

        return self._remembered(key, solve)

    def adjusted_plan(self, state: Floats, clock: Clock) -> Floats | None:
        """The LP's plan under the present cuts, with the binaries of the latest best plan."""
        if not (latest := self._answers.get(b"state" + state.tobytes())):
            return None
        own, lp = self.tree.milp, relaxation(self.milp)
        is_binary = own.integer & (own.upper - own.lower <= 1)
        ends = (np.where(is_binary, latest.point, end) for end in (own.lower, own.upper))
        found = solved_from(state, lp.entered_within(*ends), self.lane.with_inequalities, clock)
        return found and found.point

    def known(self, point: Floats) -> Known:
        return Known(point, float(self.values_of(point[None])[0]))

    def tilted(self, slopes: Floats, clock: Clock) -> float:
        """A bound on V(z) - slopes · z for all z. Where z lacks a range, that may be -inf."""
        answer = self.lowest_under(slopes, clock)
        return answer.bound if answer else -math.inf

    def lowest_under(self, slopes: Floats, clock: Clock) -> Answer | None:
        """The solution, from any entering state z, with the least V(z) - slopes · z."""

        def solve() -> Answer:
            points, known = self.recent_solutions(), None
            if len(points):
                costs = self.values_of(points) - (points[:, : len(slopes)] * slopes).sum(axis=1)
                known = Known(points[costs.argmin()], float(costs.min()))
            answer = self.solve(self.milp.tilted(slopes), clock, known)
            reward = float((slopes * answer.point[: len(slopes)]).sum())
            return answer._replace(value=answer.value + reward)

        with suppress(NoOptimum):
            return self._remembered(b"slopes" + slopes.tobytes(), solve)
        return None

    def _remembered(self, key: bytes, solve: Callable[[], Answer | None]) -> Answer | None:
        """An earlier solution is still the best unless some cut has made it dearer.

        That takes all cuts: ψ by the held ones falls when one is dropped.
        """
        answer, version = self._answers.pop(key, None), self.siblings.version
        if answer and answer.version != version:
            (now,) = self.values_of(answer.point[None], with_all_cuts=True)
            is_dearer = now > answer.value + 1e-10 * abs(answer.value)
            answer = None if is_dearer else answer._replace(version=version)
        if answer := answer or solve():
            self._answers[key] = answer
        if len(self._answers) > REMEMBERED:
            del self._answers[next(iter(self._answers))]
        return answer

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
        """The cost of each of some solutions, with the held cuts or with all.

        It is inf for one that a feasibility cut has since ruled out.
        """
        tree, points = self.tree, points.copy()
        for last, places in tree.leaves_by_future.items():
            future = self.siblings.futures[last]
            states = points[:, tree.leaving_columns[places]]  # By point, leaf and state.
            listed = states.reshape(len(points) * len(places), states.shape[2])
            heights = (future.by(None) if with_all_cuts else future.held).at(listed)
            points[:, tree.onward[places]] = heights.reshape(len(points), len(places))
        is_endless = np.isinf(points)
        costs = tree.costs_of(np.where(is_endless, 0.0, points))
        return np.where(is_endless.any(axis=1), np.inf, costs)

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


def _cost_of(known: Known | None) -> float:
    return known.cost if known else math.inf
