"""Every decision that a policy can come to, and from those its exact cost."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import LimitError
from suls.methods.risk import risk_of
from suls.models.policy.rule import Decision, Rule, Situation
from suls.models.policy.worlds import World

WAY_OUT = "simulate the policy"
# A listing of up to so many plans is tried whatever lies ahead, as early states may yet merge.
CHEAP_PLANS = 2000
# Past that, it is given up once it looks like needing so many times the limit.
PLAINLY_TOO_MANY = 2
HARDLY_MERGED = 0.9  # Of the paths that end a macro-stage, the share with a state of their own.

# Told how many plans have been made, and how many more are expected. It may raise.
Watch = Callable[[int, float], None]


class Arrival(NamedTuple):
    """How a stage is entered.

    `last` is the outcome before it, and `like` the same to the policy. The `latest` decision is
    there only if its plan goes on.
    """

    last: int
    like: int
    state: tuple[float, ...]
    latest: Decision | None = None


class Branch(NamedTuple):
    """One outcome after an arrival."""

    share: float
    decision: Decision
    following: Arrival


class Listing:
    """For each stage, `chances` has its arrivals, and `branches` what follows each of them."""

    def __init__(self, rule: Rule, world: World, clock: Clock, watch: Watch | None = None) -> None:
        self._rule, self._world, self._clock, self._watch = rule, world, clock, watch
        self.chances = [{Arrival(0, 0, tuple(world.initial.tolist())): 1.0}]
        self.branches: list[dict[Arrival, list[Branch]]] = []
        self._plans = self._decisions = self._earlier_width = 0
        for t in rule.model.stages:
            self._add_stage(t)

    def _add_stage(self, t: int) -> None:
        world, chances = self._world, self.chances[t]
        self._require_room(t, sum(len(world.chain.after(t, at.last).outcomes) for at in chances))
        origins, situations = [], []
        for at in chances:
            outcomes, shares = world.chain.after(t, at.last)
            state = np.array(at.state)
            for index, share in zip(outcomes.tolist(), shares.tolist(), strict=True):
                origins.append((at, share))
                situations.append(Situation(world.event(t, index, at.like), state, at.latest))

        branches, reached = defaultdict(list), defaultdict[Arrival, float](float)
        for (at, share), situation, decision in zip(
            origins, situations, self._rule.decide(situations, self._clock), strict=True
        ):
            following = Arrival(
                world.chain.first_alike[t + 1][situation.event.index],
                self._rule.model.chain.first_alike[t + 1][decision.like],
                tuple(decision.leaving.tolist()),
                decision if t + 1 < decision.plan.tree.stages.stop else None,
            )
            branches[at].append(Branch(share, decision, following))
            reached[following] += chances[at] * share
        self.branches.append(branches)
        self.chances.append(reached)

    def _require_room(self, t: int, width: int) -> None:
        """For `width` more decisions."""
        self._decisions += width
        limits.require(
            self._decisions, limits.LISTED_DECISIONS, "decisions or more to list", WAY_OUT
        )
        if not self._rule.subtrees.is_first(t):
            return
        expected = self._plans_from(t, width)
        if self._watch:
            self._watch(self._plans, expected)
        done, self._earlier_width = self._plans, width
        self._plans += width
        limits.require(self._plans, limits.LISTED_PLANS, "plans or more to list", WAY_OUT)
        if self._plans > CHEAP_PLANS and done + expected > PLAINLY_TOO_MANY * limits.LISTED_PLANS:
            raise LimitError(
                f"the policy's states keep multiplying, so its plans would pass the limit of "
                f"{limits.LISTED_PLANS:,}; {WAY_OUT}"
            )

    def _plans_from(self, t: int, width: int) -> float:
        """A guess. While states hardly merge, they multiply as before, as far as they have room."""
        model, later = self._rule.model, [g[0] for g in self._rule.subtrees.groups if g[0] > t]
        paths = sum(map(len, self.branches[-1].values())) if t else 1
        is_growing = width > CHEAP_PLANS / 10 and len(self.chances[t]) >= HARDLY_MERGED * paths
        growth = width / self._earlier_width if t and is_growing else 1.0
        total = plans = float(width)
        for first in later:
            lowest, highest = model.reach[first]
            counts = np.where(model.is_integer | (lowest == highest), highest - lowest + 1, np.inf)
            room = math.prod(counts.tolist()) * len(self._world.chain.possible[first])
            plans = min(plans * growth, room, limits.LISTED_PLANS**2)
            total += plans
        return total

    def decisions(self) -> Iterator[tuple[float, Decision]]:
        """Each with its chance."""
        for chances, branches in zip(self.chances, self.branches, strict=False):
            for at, own in branches.items():
                yield from ((chances[at] * branch.share, branch.decision) for branch in own)

    def cost(self) -> float:
        """In the solver's money. Under a risk, it is the nested value."""
        onward = dict.fromkeys(self.chances[-1], 0.0)
        for t in reversed(range(len(self.branches))):
            later, onward = onward, {}
            for at, own in self.branches[t].items():
                costs = np.array([one.decision.cost + later[one.following] for one in own])
                onward[at] = self._risk(t, own, costs)
        (cost,) = onward.values()
        return cost

    def bound_at(self, t: int, at: Arrival) -> float:
        """By the plans that start there, on the cost of stage t and all later ones."""
        own = self.branches[t][at]
        return self._risk(t, own, np.array([one.decision.plan.bound for one in own]))

    def _risk(self, t: int, branches: list[Branch], costs: Floats) -> float:
        shares = np.array([one.share for one in branches])
        return float(risk_of(self._world.model.risks[t], shares, costs))

    def way_to(self, t: int, at: Arrival) -> list[Arrival]:
        """One path's arrival at each stage up to this one."""
        way = [at]
        for branches in reversed(self.branches[:t]):
            leads_there = (
                a for a, own in branches.items() for one in own if one.following == way[-1]
            )
            way.append(next(leads_there))
        return way[::-1]
