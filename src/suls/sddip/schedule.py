"""When to move up a level, and when to change phase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from suls.methods.catalogue import Method
from suls.methods.settings import Settings
from suls.sddip.ladder import Ladder

# By phase, the share of the bound that is too little a gain. In Phase I it is the authors' 0.1 on
# a bound of 10,000; in Phase II any gain counts, unless it is as small as rounding.
RELATIVE_GAIN = {1: 1e-5, 2: 1e-7}
# Checks of the gap lie so many iterations apart, or by this share of the run so far. Where they
# solve MILPs, the iterations in between solve so many times more.
CHECK_EVERY, CHECK_SHARE, TRAINING_PER_CHECK, TRAINING_PER_STEERING = 10, 0.1, 5, 3
# Iterations on LPs take so many times the work of their bounds, unless that skips too many:
# more than so many in a row, and more than this share of the run so far.
TRAINING_PER_BOUND, SKIPPED_BOUNDS, SKIPPED_SHARE = 10, 8, 0.3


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
    work_until_check: float = 0.0
    bounds_to_skip: int = 0
    has_skipped_bound: bool = False
    ladder: Ladder | None = None

    @classmethod
    def start(
        cls, method: Method, settings: Settings, floor: float, has_integers: bool
    ) -> "Schedule":
        if method.ladder:  # Without integers, the LP's cuts touch V already.
            return cls(
                1, 0, last_bound=floor, ladder=Ladder(len(method.ladder) if has_integers else 1)
            )
        if 1 in method.phases:
            return cls(1, 0, last_bound=floor)
        return cls(2, phase_two_level(method, settings.trees_at_level_one), last_bound=floor)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Schedule":
        schedule = cls(**saved)
        if ladder := saved.get("ladder"):
            schedule.ladder = Ladder(**ladder)
        return schedule

    @property
    def can_close_the_gap(self) -> bool:
        """Whether its cuts are now exact at their trial states."""
        return self.ladder.is_at_last_rung if self.ladder else self.phase == 2

    @property
    def makes_its_best_cuts(self) -> bool:
        """In the next iteration. A ladder has cheaper ones in between."""
        return not self.ladder or self.ladder.rung == self.ladder.top

    def cut_families(self, method: Method) -> tuple[str, ...]:
        """Of the next iteration."""
        return (
            method.ladder[self.ladder.rung] if self.ladder else method.cut_families[self.phase - 1]
        )

    def record(
        self, bounds: Sequence[float], work: float, method: Method, settings: Settings
    ) -> None:
        """Take note of an iteration's `work` and the latest of all `bounds`, and maybe move on."""
        self.phase_two_iterations += self.phase == 2
        self.bounds_to_skip -= 1
        self.work_until_check -= work
        without_gain, gain = self._without_gain(bounds, settings), bounds[-1] - self.last_bound
        if self.makes_its_best_cuts or not without_gain:
            self.iterations_without_gain = without_gain
        self.last_bound = bounds[-1]
        if self.ladder:
            is_judged = self.makes_its_best_cuts and not (
                self.has_skipped_bound or self.can_close_the_gap
            )
            self.ladder.record(gain, work, bounds[-1])
            if is_judged and self.ladder.has_faded(settings.level_stall_iterations):
                self.ladder.climb()
                self.phase, self.iterations_without_gain = 2 if self.can_close_the_gap else 1, 0
        elif not self.can_close_the_gap and self.has_stalled(settings):
            if self.level < method.level:
                self.level, self.iterations_without_gain = self.level + 1, 0
            elif 2 in method.phases:
                self.phase, self.iterations_without_gain = 2, 0
                self.level = phase_two_level(method, settings.trees_at_level_one)

    def _without_gain(self, bounds: Sequence[float], settings: Settings) -> int:
        """How many of this level's latest iterations gained too little, each or together."""
        bound, count = bounds[-1], self.iterations_without_gain + 1
        gain = RELATIVE_GAIN[2 if self.can_close_the_gap else 1] * abs(bound)
        if not self.can_close_the_gap and settings.level_stall_gain is not None:
            gain = settings.level_stall_gain
        if not self.can_close_the_gap and settings.level_stall_rule == "together":
            return sum(bound <= earlier + gain for earlier in bounds[-count - 1 : -1])
        return 0 if bound > self.last_bound + gain else count

    def plan_check(self, done: int, work: float, per_iteration: float) -> None:
        """The last one took so much `work`. Time would differ by machine."""
        least = max(CHECK_EVERY, CHECK_SHARE * done)
        if not self.ladder:
            self.next_check = done + int(max(least, TRAINING_PER_CHECK * work / per_iteration))
            return
        # Its iterations differ too much to be counted. On the last rung, checks also steer them.
        is_steering = self.can_close_the_gap and self.ladder.top > 0
        self.next_check = done + int(least)
        self.work_until_check = work * (
            TRAINING_PER_STEERING if is_steering else TRAINING_PER_CHECK
        )

    def is_check_due(self, done: int) -> bool:
        return done >= self.next_check and self.work_until_check <= 0

    def plan_bound(self, done: int, cost: float) -> None:
        """The last lower bound `cost` as much work as so many iterations."""
        self.bounds_to_skip = int(
            min(TRAINING_PER_BOUND * cost, max(SKIPPED_BOUNDS, SKIPPED_SHARE * done))
        )

    def may_skip_bound(self, work: float, settings: Settings) -> bool:
        """Not if the run would then seem to stall, or another rung get the credit."""
        if self.ladder and not self.ladder.stays_on_first_rung(work):
            return False
        would_stall = self.iterations_without_gain + 1 >= self._patience(settings) - 1
        return self.bounds_to_skip > 0 and not (would_stall and self.makes_its_best_cuts)

    def gets_second_chance(self, settings: Settings) -> bool:
        """Sampling can miss a rare state. An engine that finds such states gets as long again."""
        patience = settings.stall_iterations or math.inf
        return self.can_close_the_gap and patience <= self.iterations_without_gain < 2 * patience

    def has_stalled(self, settings: Settings) -> bool:
        return self.iterations_without_gain >= self._patience(settings)

    def _patience(self, settings: Settings) -> float:
        if self.can_close_the_gap:
            return settings.stall_iterations or math.inf
        return math.inf if self.ladder else settings.level_stall_iterations  # A ladder climbs.
