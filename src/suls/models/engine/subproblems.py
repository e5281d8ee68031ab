"""All the subproblems of a run: which share a MILP, and which a warm model."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from suls.arrays import Floats, Ints
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp.solvers import Tolerances
from suls.milp.variants import Variants, in_order_of_likeness
from suls.milp.warm import WarmModel
from suls.models.engine.future import Future
from suls.models.engine.siblings import Siblings
from suls.models.engine.subproblem import Lane, Subproblem
from suls.models.tree import Subtrees, Tree

# A stage has a lane for so many outcomes, within these limits. Each lane must be sent each cut.
OUTCOMES_PER_LANE, FEWEST_LANES, MOST_LANES = 16, 2, 32
FEWEST_LANES_FOR_COSTS = 16  # Outcomes whose costs differ gain much from a basis of their own.
# Realizations share one copy of the state in a MILP as long as it has at most so many integers.
JOINT_INTEGERS = 50


class Joint:
    """Some of a node's `realizations` as one subproblem, weighted by their `shares`."""

    def __init__(
        self, realizations: Ints, shares: Floats, subproblem: Subproblem, parts: list[Subproblem]
    ) -> None:
        self.realizations, self.shares, self.subproblem = realizations, shares, subproblem
        self._taken = {part: 0 for part in parts if part is not subproblem}

    def take_new_inequalities(self) -> None:
        """Those that have been proven for its parts."""
        for part, taken in self._taken.items():
            if new := part.siblings.rows[taken:]:
                places = self.subproblem.tree.columns_of(part.tree).tolist()
                self.subproblem.siblings.rows += [
                    row._replace(terms={places[column]: row.terms[column] for column in row.terms})
                    for row in new
                ]
                self._taken[part] += len(new)


class Subproblems:
    """Those of a macro-stage are built when one of them is first needed.

    `future_after(t, outcome)` is ψ before stage t. If `are_apart`, no two outcomes share a MILP.
    """

    def __init__(
        self,
        subtrees: Subtrees,
        future_after: Callable[[int, int], Future],
        solver: str,
        tolerances: Tolerances,
        are_apart: bool,
    ) -> None:
        self.subtrees, self._model = subtrees, subtrees.model
        self._future_after, self._are_apart = future_after, are_apart
        self._solver, self._tolerances = solver, tolerances
        self.built: dict[tuple[int, int], Subproblem] = {}
        self._of_node: dict[tuple[int, int], list[Subproblem]] = {}
        self._joints: dict[tuple[int, int], list[Joint]] = {}
        self._solvers: list[WarmModel] = []

    @property
    def work(self) -> float:
        return sum(solver.work for solver in self._solvers)

    def get(self, t: int, outcome: int, clock: Clock) -> Subproblem:
        if (t, outcome) not in self.built:
            self._build_stage(t, clock)
        return self.built[t, outcome]

    def after(self, t: int, last: int, clock: Clock) -> list[Subproblem]:
        """One for each realization of stage t after the outcome `last`."""
        if (t, last) not in self._of_node:
            outcomes = self._model.chain.after(t, last).outcomes.tolist()
            self._of_node[t, last] = [self.get(t, outcome, clock) for outcome in outcomes]
        return self._of_node[t, last]

    def joints_after(self, t: int, last: int, clock: Clock) -> list[Joint]:
        """The same, with as many on one copy of the state as a quick MILP can take.

        The envelope of a mean lies above the mean of the envelopes, and often far above. Under a
        risk the weights change with the state, so each stays alone.
        """
        if (t, last) not in self._joints:
            alone, states = self.after(t, last, clock), len(self._model.initial)
            integers = max(1, *(one.tree.milp.integer[states:].sum() for one in alone))
            count = math.ceil(len(alone) / max(JOINT_INTEGERS // integers, 1))
            count = len(alone) if self._model.model.risks[t] else count
            batches = np.array_split(np.arange(len(alone)), count)
            self._joints[t, last] = [self._joint(t, last, batch) for batch in batches]
        for joint in self._joints[t, last]:
            joint.take_new_inequalities()
        return self._joints[t, last]

    def _joint(self, t: int, last: int, realizations: Ints) -> Joint:
        outcomes, chances = (part[realizations] for part in self._model.chain.after(t, last))
        parts, shares = [self.built[t, outcome] for outcome in outcomes], chances / chances.sum()
        whole = parts[0]
        if len(parts) > 1:
            tree = Tree(self._model, self.subtrees.stages_from(t), outcomes.tolist(), shares)
            lane = whole.lane._replace(main=self.new_solver())
            whole = Subproblem(tree, self._siblings([tree]), 0, lane)
        return Joint(realizations, shares, whole, parts)

    def _build_stage(self, t: int, clock: Clock) -> None:
        outcomes, alike = self._model.chain.possible[t], defaultdict(list)
        for outcome in outcomes:
            if not clock.remaining():
                raise OutOfTime
            tree = self.subtrees.get(t, outcome)
            future = self._model.chain.first_alike[t + 1][outcome]
            alike[outcome if self._are_apart else (future, tree.milp.pattern)].append(tree)

        lanes: list[Lane] = []
        for number, trees in enumerate(alike.values()):
            trees = [trees[place] for place in in_order_of_likeness([one.milp for one in trees])]
            siblings = self._siblings(trees)
            count = _count_lanes(siblings.variants, len(trees), len(outcomes))
            for variants in np.array_split(np.arange(len(trees)), count):
                if len(lanes) < MOST_LANES:
                    lanes.append(Lane(*(self.new_solver() for _ in Lane._fields)))
                lane = lanes[-1] if len(lanes) < MOST_LANES else lanes[number % MOST_LANES]
                for variant in variants.tolist():
                    tree = trees[variant]
                    self.built[t, int(tree.outcome[0])] = Subproblem(tree, siblings, variant, lane)

    def _siblings(self, trees: Sequence[Tree]) -> Siblings:
        end, lasts = trees[0].stages.stop, trees[0].leaves_by_future
        return Siblings(trees, {last: self._future_after(end, last) for last in lasts})

    def new_solver(self) -> WarmModel:
        self._solvers.append(WarmModel(self._solver, self._tolerances))
        return self._solvers[-1]


def _count_lanes(variants: Variants, siblings: int, outcomes: int) -> int:
    """The share of some `siblings` in the lanes of a stage with so many `outcomes`."""
    fewest = FEWEST_LANES if variants.differ_in_limits_alone else FEWEST_LANES_FOR_COSTS
    pairs = outcomes // (2 * OUTCOMES_PER_LANE)  # An odd lane would leave a second thread idle.
    of_stage = min(max(2 * pairs, fewest), MOST_LANES)
    return min(max(of_stage * siblings // outcomes, 1), siblings)
