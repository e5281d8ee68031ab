"""A policy along given scenarios."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Ints
from suls.clock import Clock
from suls.errors import InputError
from suls.models.model import Model
from suls.models.policy.rule import Decision, Rule, Situation
from suls.models.policy.worlds import World

# Scenarios go side by side, so that threads can share them. Early batches are small, so that a
# clock which ends one loses little.
LEAST_BATCH, BATCH_SHARE, LARGEST_BATCH = 2, 0.125, 64


class Step(NamedTuple):
    situation: Situation
    decision: Decision


def draw(model: Model, count: int, seed: int, *stream: int) -> Ints:
    if (
        not all(isinstance(number, int | np.integer) for number in (count, seed))
        or count < 1
        or seed < 0
    ):
        raise InputError(
            "a simulation needs a whole number of scenarios from 1 up, and a seed from 0 up, not "
            f"{count!r} and {seed!r}; scenarios of your own go in outcomes="
        )
    limits.require(count * len(model.outcomes), limits.SIMULATED_PERIODS, "stages", "draw fewer")
    return model.draw(np.random.default_rng([seed, *stream]), count)


def walks(rule: Rule, world: World, scenarios: Ints, clock: Clock) -> Iterator[list[Step]]:
    """The steps along each scenario."""
    done = 0
    while done < len(scenarios):
        size = int(np.clip(BATCH_SHARE * done, LEAST_BATCH, LARGEST_BATCH))
        yield from _side_by_side(rule, world, scenarios[done : done + size], clock)
        done += size


def _side_by_side(rule: Rule, world: World, scenarios: Ints, clock: Clock) -> list[list[Step]]:
    paths: list[list[Step]] = [[] for _ in scenarios]

    def situation(path: list[Step], index: int) -> Situation:
        if not path:
            return Situation(world.event(0, index, 0), world.initial)
        latest = path[-1].decision
        return Situation(world.event(len(path), index, latest.like), latest.leaving, latest)

    for outcomes in scenarios.T.tolist():
        situations = list(map(situation, paths, outcomes))
        steps = map(Step, situations, rule.decide(situations, clock))
        for path, step in zip(paths, steps, strict=True):
            path.append(step)
    return paths


def costs_along(rule: Rule, world: World, scenarios: Ints, clock: Clock) -> Iterator[float]:
    """In the user's money."""
    for path in walks(rule, world, scenarios, clock):
        yield sum(rule.model.in_money(step.decision.cost) for step in path)
