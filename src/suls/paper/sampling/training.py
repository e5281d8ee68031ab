"""The scenarios along which an iteration goes forward on a lot-sizing instance."""

import math
from collections.abc import Sequence
from functools import partial

from suls.hooks import Hook
from suls.instance.instance import Instance
from suls.instance.scenarios import draw
from suls.methods.settings import Settings
from suls.paper.sampling.glibc import rand
from suls.sddip.sampling import OurStream, TrainingStream


def training_stream(
    instance: Instance, groups: Sequence[range], settings: Settings, sampler: Hook | None = None
) -> TrainingStream:
    """The authors' stream draws equal shares, so other probabilities keep ours."""
    if not sampler and settings.training_stream == "glibc" and instance.has_equal_probabilities:
        return AuthorsStream(instance, groups, settings)

    def allows(scenario: Sequence[int]) -> bool:
        pairs = zip(scenario, instance.stages, strict=True)
        return all(0 <= line < stage.realizations for line, stage in pairs)

    return OurStream(
        instance, len(instance.stages), partial(draw, instance), allows, settings, sampler
    )


class AuthorsStream:
    """One sequence of numbers, which runs on through levels and phases into the upper bound.

    A macro-stage is drawn as the realization of its first stage, and then a leaf of its subtree.
    """

    def __init__(self, instance: Instance, groups: Sequence[range], settings: Settings) -> None:
        self.groups = groups
        self._branches = [[instance.stages[s].realizations for s in stages] for stages in groups]
        self._seed = settings.seed
        self._per_iteration = settings.scenarios_per_iteration
        self._numbers, self._used = rand(self._seed), 0

    def scenarios(self, completed: int) -> list[list[int]]:
        self.move_past(completed)
        return [
            [*self.draw_prefix(), self.draw_realization(-1)] for _ in range(self._per_iteration)
        ]

    def move_past(self, iterations: int) -> None:
        """Stand where so many iterations leave the sequence."""
        position = iterations * self._per_iteration * 2 * (len(self.groups) - 1)
        if position < self._used:
            self._numbers, self._used = rand(self._seed), 0
        while self._used < position:
            self._next()

    def draw_prefix(self) -> list[int]:
        """The realizations of all macro-stages but the last. The first stage takes no number."""
        prefix: list[int] = []
        for macro in range(len(self.groups) - 1):
            prefix.append(self.draw_realization(macro) if macro else 0)
            prefix += self.draw_leaf(macro)
        return prefix

    def draw_realization(self, macro: int) -> int:
        return self._next() % self.realizations(macro)

    def draw_leaf(self, macro: int) -> list[int]:
        """Uses up a number even where the subtree has one leaf."""
        return self.leaf(macro, self._next() % self.leaves(macro))

    def realizations(self, macro: int) -> int:
        return self._branches[macro][0]

    def leaves(self, macro: int) -> int:
        return math.prod(self._branches[macro][1:])

    def leaf(self, macro: int, number: int) -> list[int]:
        """The realizations that lead to a leaf: its number's digits, the earliest stage first."""
        digits = []
        for branches in reversed(self._branches[macro][1:]):
            number, digit = divmod(number, branches)
            digits.append(digit)
        return digits[::-1]

    def _next(self) -> int:
        self._used += 1
        return next(self._numbers)
