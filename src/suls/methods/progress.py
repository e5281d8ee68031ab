"""What a run shows on standard error while it works."""

import sys
import time
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import TypeVar

from suls.errors import InputError
from suls.methods.result import Iteration
from suls.wording import money

Item = TypeVar("Item")
Progress = Callable[[Iteration], None]


class IterationLog:
    """Prints the first iteration of each phase and level, and one a second in between."""

    def __init__(self) -> None:
        self._step: tuple[int, int] | None = None
        self._last_printed = 0.0

    def __call__(self, entry: Iteration) -> None:
        if self._step is None:
            print("iteration  seconds  phase  level     lower bound  inequalities", file=sys.stderr)
        if self._step != (entry.phase, entry.level) or time.monotonic() > self._last_printed + 1:
            self._step, self._last_printed = (entry.phase, entry.level), time.monotonic()
            print(
                f"{entry.iteration:9,} {entry.seconds:8.2f} {'I' * entry.phase:>6} {entry.level:6} "
                f"{money(entry.lower_bound):>15} {entry.inequalities:13,}",
                file=sys.stderr,
            )


def listener_for(progress: Progress | bool | None) -> Progress | None:
    """What to call after each iteration."""
    if progress is None or isinstance(progress, bool):
        return IterationLog() if progress else None
    if not callable(progress):
        raise InputError(f"progress must be True, False or a function, not {progress!r}")
    return progress


def bars_for(progress: Progress | bool | None) -> Callable[[Collection[Item], str], Iterable[Item]]:
    """Bars for steps that take a while. Unless `progress` decides, only a terminal gets them."""
    from tqdm import tqdm

    is_off = not progress if isinstance(progress, bool) else None
    return partial(tqdm, unit=" outcomes", leave=False, delay=0.5, disable=is_off)
