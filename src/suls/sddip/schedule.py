"""When to move up a level, and when to change phase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from suls.methods.catalogue import Method
from suls.methods.settings import Settings

# By phase, the share of the bound that is too little a gain. In Phase I it is the authors' 0.1 on
# a bound of 10,000; in Phase II any gain counts, unless it is as small as rounding.
RELATIVE_GAIN = {1: 1e-5, 2: 1e-7}
# Checks of the gap lie so many iterations apart, or by this share of the run so far. Where they
# solve MILPs, the iterations in between solve so many times more.
CHECK_EVERY, CHECK_SHARE, TRAINING_PER_CHECK = 10, 0.1, 5


def phase_two_level(method: Method, trees_at_level_one: bool) -> int:
    return 2 if method.level == 1 and trees_at_level_one else method.level


@dataclass
class Schedule:
    """Where a run stands in Algorithms 2 and 3."""

    phase: int
    level: int
    phase_two_iterations: int = 0
    last_bound: float = 0.0
    iterations_without_gain: int = 0
    next_check: int = CHECK_EVERY

    @classmethod
    def start(cls, method: Method, settings: Settings, floor: float) -> "Schedule":
        if 1 in method.phases:
            return cls(1, 0, last_bound=floor)
        return cls(2, phase_two_level(method, settings.trees_at_level_one), last_bound=floor)

    def record(self, bounds: Sequence[float], method: Method, settings: Settings) -> None:
        """Take note of the latest of all `bounds`, and move on if a level of Phase I stalls."""
        self.phase_two_iterations += self.phase == 2
        self.iterations_without_gain = self._without_gain(bounds, settings)
        self.last_bound = bounds[-1]
        if self.phase == 1 and self.has_stalled(settings):
            if self.level < method.level:
                self.level, self.iterations_without_gain = self.level + 1, 0
            elif 2 in method.phases:
                self.phase, self.iterations_without_gain = 2, 0
                self.level = phase_two_level(method, settings.trees_at_level_one)

    def _without_gain(self, bounds: Sequence[float], settings: Settings) -> int:
        """How many of this level's latest iterations gained too little, each or together."""
        bound, count = bounds[-1], self.iterations_without_gain + 1
        gain = RELATIVE_GAIN[self.phase] * abs(bound)
        if self.phase == 1 and settings.level_stall_gain is not None:
            gain = settings.level_stall_gain
        if self.phase == 1 and settings.level_stall_rule == "together":
            return sum(bound <= earlier + gain for earlier in bounds[-count - 1 : -1])
        return 0 if bound > self.last_bound + gain else count

    def plan_check(self, done: int, cost: float) -> None:
        """The last one `cost` as much work as so many iterations. Time would differ by machine."""
        self.next_check = done + int(
            max(CHECK_EVERY, CHECK_SHARE * done, TRAINING_PER_CHECK * cost)
        )

    def gets_second_chance(self, settings: Settings) -> bool:
        """Sampling can miss a rare state. An engine that finds such states gets as long again."""
        patience = settings.stall_iterations or math.inf
        return self.phase == 2 and patience <= self.iterations_without_gain < 2 * patience

    def has_stalled(self, settings: Settings) -> bool:
        patience = settings.level_stall_iterations if self.phase == 1 else settings.stall_iterations
        return patience is not None and self.iterations_without_gain >= patience
