"""The default method's choice among ever dearer cuts, by what each has gained for its work.

It counts work and not time, so that a run repeats.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, field

# The top rung has faded once the latter half of the work on it gained this share of the bound.
# Strengthened cuts, on the second, take MILPs as the next ones do, so they must gain more to stay.
FADED = (0.01, 0.05, 0.01)
# The second and third rung are judged after so many iterations, as each is dear. The third gets
# more, since the gains of single iterations vary much and it gets no work once it is left.
DEAR_ITERATIONS = (4, 8)
# A lower rung gets the top one's work, times the ratio of their gains for work within these limits.
# One that takes MILPs gets little, as the top one would soon have made its gain anyway. Lagrangian
# cuts get none, as their joint MILPs grow very slow once there are bent cuts.
LEAST_SHARE, MOST_SHARES = 0.02, (4.0, 0.2, 0.0)
# What a rung has gained fades over so many top iterations' worth of its own work.
TOP_MEMORY, LOWER_MEMORY = 6.0, 0.5


@dataclass
class Ladder:
    """It has so many `rungs`, and has climbed to the `top` one.

    After an iteration on that, each lower rung gets as many as its share of the work pays for.
    """

    rungs: int
    top: int = 0
    # An entry for each rung. `spent` is its work beyond its shares before the latest.
    spent: list[float] = field(default_factory=list)
    latest_work: list[float] = field(default_factory=list)
    recent_gains: list[float] = field(default_factory=list)
    recent_work: list[float] = field(default_factory=list)
    # After each iteration on the top rung: the work on that so far, and the bound.
    works: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name in ("spent", "latest_work", "recent_gains", "recent_work"):
            setattr(self, name, getattr(self, name) or [0.0] * self.rungs)

    @property
    def is_at_last_rung(self) -> bool:
        return self.top == self.rungs - 1

    @property
    def rung(self) -> int:
        """Of the next iteration: the highest that is owed, so that cheaper ones spread its gain."""
        lower = reversed(range(self.top))
        return next((k for k in lower if self._owed(k) >= self.latest_work[k]), self.top)

    def stays_on_first_rung(self, work: float) -> bool:
        """Whether the iteration after one of this much `work` there will be there too."""
        return not self.top or self._owed(0) > 3 * work

    def record(self, gain: float, work: float, bound: float) -> None:
        """Take note of an iteration."""
        rung, work = self.rung, max(work, 1.0)  # Even remembered answers take their time.
        if rung == self.top:
            self.spent[:rung] = [-self._owed(lower) for lower in range(rung)]
        else:
            self.spent[rung] += work
        self.latest_work[rung] = work
        span = self.latest_work[self.top] * (TOP_MEMORY if rung == self.top else LOWER_MEMORY)
        memory = math.exp(-work / span)
        self.recent_gains[rung] = memory * self.recent_gains[rung] + gain
        self.recent_work[rung] = memory * self.recent_work[rung] + work
        if rung == self.top and not self.is_at_last_rung:
            self.works.append(work + (self.works[-1] if self.works else 0.0))
            self.bounds.append(bound)

    def _owed(self, rung: int) -> float:
        """The share is reckoned anew each time, so that a rung stops as soon as its gain does."""
        if not self.latest_work[self.top]:
            return 0.0
        return self._share(rung) * self.latest_work[self.top] - self.spent[rung]

    def _share(self, rung: int) -> float:
        own, of_top = (self.recent_gains[k] / self.recent_work[k] for k in (rung, self.top))
        if not of_top:
            return MOST_SHARES[rung] if own else min(LEAST_SHARE, MOST_SHARES[rung])
        return min(max(own / of_top, LEAST_SHARE), MOST_SHARES[rung])

    def has_faded(self, first_iterations: int) -> bool:
        """Whether the top rung has. The first is judged only after `first_iterations`."""
        least = min(first_iterations, (first_iterations, *DEAR_ITERATIONS)[self.top])
        halfway = max(bisect_right(self.works, self.works[-1] / 2) - 1, 0)
        gain = self.bounds[-1] - self.bounds[halfway]
        return len(self.bounds) >= least and gain <= FADED[self.top] * abs(self.bounds[-1])

    def climb(self) -> None:
        self.top, self.works, self.bounds = self.top + 1, [], []
