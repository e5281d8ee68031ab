"""The scenarios along which an iteration goes forward."""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from suls.arrays import Ints
from suls.errors import InputError
from suls.hooks import Hook, name_of
from suls.methods.settings import TRAINING_STREAM, Settings


class TrainingStream(Protocol):
    def scenarios(self, completed: int) -> list[list[int]]:
        """Those of the iteration after `completed` others, up to the last macro-stage at least.

        They depend on that count alone, so a saved run needs to keep no random state.
        """


@dataclass
class OurStream:
    """Draws from the `source`, unless a user's sampler does, one scenario at a time."""

    source: Any
    stages: int
    draw: Callable[[np.random.Generator, int], Ints]
    allows: Callable[[Sequence[int]], bool]
    settings: Settings
    sampler: Hook | None

    def scenarios(self, completed: int) -> list[list[int]]:
        generator = np.random.default_rng([self.settings.seed, TRAINING_STREAM, completed])
        count = self.settings.scenarios_per_iteration
        if not self.sampler:
            return list(self.draw(generator, count).tolist())
        return [self._sampled(self.sampler, completed + 1, generator) for _ in range(count)]

    def _sampled(self, sampler: Hook, iteration: int, generator: np.random.Generator) -> list[int]:
        returned = sampler(self.source, iteration, generator)
        with suppress(TypeError, ValueError):
            if self.allows(scenario := list(map(operator.index, returned))):
                return scenario
        raise InputError(
            f"the sampler {name_of(sampler)} must return a realization's index, from 0, for "
            f"each of the {self.stages} stages, not {returned!r}"
        )
