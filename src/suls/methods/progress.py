"""What a run shows on standard error while it works."""

import math
import sys
import time
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Protocol, TypeVar

from suls.errors import InputError
from suls.methods.result import Iteration
from suls.wording import money

Item = TypeVar("Item")
Progress = Callable[[Iteration], None]
LONG_SECONDS = 2.0  # Unless it is asked to, a run shows nothing before this.


class Meter(Protocol):
    def __call__(self, items: Collection[Item], step: str, /) -> Iterable[Item]:
        """Pass on the items that a step works through, and maybe show how far it is."""


class IterationLog:
    """Prints the first iteration of each phase and level, and one a second in between.

    It keeps silent for a `delay` of so many seconds. If the run `checks_policy`, it shows both
    bounds, of which a profit's upper one is the proven.
    """

    def __init__(self, checks_policy: bool, is_profit: bool, delay: float = 0.0) -> None:
        self._checks_policy, self._is_profit = checks_policy, is_profit
        self._step: tuple[int, int] | None = None
        self._last_printed, self._silent_until = 0.0, time.monotonic() + delay

    def __call__(self, entry: Iteration) -> None:
        now, step = time.monotonic(), (entry.phase, entry.level)
        if now < self._silent_until or (self._step == step and now < self._last_printed + 1):
            return
        proven, of_policy = entry.lower_bound, entry.upper_bound
        names = ["lower bound", "upper bound"]
        if self._is_profit:
            proven, of_policy, names = of_policy, proven, names[::-1]
        header = f"iteration  seconds  phase  level {names[0]:>15}  inequalities"
        line = (
            f"{entry.iteration:9,} {entry.seconds:8.2f} {'I' * entry.phase:>6} {entry.level:6} "
            f"{money(proven):>15} {entry.inequalities:13,}"
        )
        if self._checks_policy:
            header += f" {names[1]:>15}"
        if self._checks_policy and math.isfinite(of_policy):
            line += f" {money(of_policy):>15}{'' if entry.sample_mean is None else '  sampled'}"
        print(line if self._step else f"{header}\n{line}", file=sys.stderr, flush=True)
        self._step, self._last_printed = step, now


def listener_for(
    progress: Progress | bool | None, checks_policy: bool, is_profit: bool
) -> Progress | None:
    """What to call after each iteration."""
    if progress is None:
        return IterationLog(checks_policy, is_profit, LONG_SECONDS) if _is_watched() else None
    if isinstance(progress, bool):
        return IterationLog(checks_policy, is_profit) if progress else None
    if not callable(progress):
        raise InputError(f"progress must be True, False or a function, not {progress!r}")
    return progress


def bars_for(progress: Progress | bool | None) -> Meter:
    """Bars for steps that take a while."""
    from tqdm import tqdm

    is_shown = progress if isinstance(progress, bool) else _is_watched()
    return partial(tqdm, leave=False, delay=0.5, disable=not is_shown)


def without_bar(items: Collection[Item], step: str) -> Iterable[Item]:
    return items


def _is_watched() -> bool:
    """In a terminal or a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
