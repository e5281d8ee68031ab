"""When to move up a level, when to change phase, and when to stop."""

from dataclasses import dataclass

from suls.clock import Clock
from suls.methods.catalogue import Method
from suls.methods.settings import Settings

# In Phase II any gain counts as an improvement, unless it is as small as rounding.
RELATIVE_GAIN = 1e-7


@dataclass
class Schedule:
    """Where a run stands in Algorithms 2 and 3."""

    phase: int
    level: int
    phase_two_iterations: int = 0
    last_bound: float = 0.0
    iterations_without_gain: int = 0

    @classmethod
    def start(cls, method: Method) -> "Schedule":
        return cls(1, 0) if 1 in method.phases else cls(2, method.level)

    def record(self, lower_bound: float, method: Method, settings: Settings) -> None:
        """Take note of an iteration, and move on if a level of Phase I has stalled."""
        gain = settings.level_stall_gain if self.phase == 1 else RELATIVE_GAIN * lower_bound
        self.phase_two_iterations += self.phase == 2
        gained = lower_bound > self.last_bound + gain
        self.iterations_without_gain = 0 if gained else self.iterations_without_gain + 1
        self.last_bound = lower_bound
        if self.phase == 1 and self.has_stalled(settings):
            if self.level < method.level:
                self.level, self.iterations_without_gain = self.level + 1, 0
            elif 2 in method.phases:
                self.phase, self.iterations_without_gain = 2, 0

    def has_stalled(self, settings: Settings) -> bool:
        patience = settings.level_stall_iterations if self.phase == 1 else settings.stall_iterations
        return patience is not None and self.iterations_without_gain >= patience

    def wants_lagrangian_cut(self, settings: Settings) -> bool:
        return (self.phase_two_iterations + 1) % settings.lagrangian_every == 0


def stop_reason(
    schedule: Schedule, iterations: int, settings: Settings, clock: Clock
) -> str | None:
    """Why the run ends here, or None if it goes on. Clocks come first: they may alter bounds."""
    if clock.interrupted:
        return "interrupted"
    if not clock.remaining():
        return "time_limit"
    if schedule.has_stalled(settings):
        return "stalled"
    if iterations >= settings.max_iterations:
        return "iteration_limit"
    return None
