"""The best bounds that an extensive form has reached."""

import math
import time
from collections.abc import Callable
from typing import Any

from suls.methods.result import Iteration, bounds_meet

Send = Callable[[dict[str, Any]], None]
# A search can raise its bound thousands of times. Its history is thinned, so that no bound is
# dated more than this many times too late.
HISTORY_SPACING = 1.1


class Bounds:
    """Takes figures in the user's money, and sends each improvement to the parent process."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._started = time.monotonic()
        self._history: list[Iteration] = []
        self._inequalities = 0
        self._lower: float | None = None
        self._upper = math.inf
        self._is_searching = False
        self._before_search: list[Iteration] = []

    def offer_plan(self, cost: float, plan: object) -> None:
        if cost < self._upper:
            self._note_gain(self._upper, cost)
            self._upper = cost
            self._send({"cost": cost, "plan": plan})

    def offer_lower(self, bound: float) -> None:
        if math.isfinite(bound) and (self._lower is None or bound > self._lower):
            self._note_gain(self._lower, bound)
            self._record(bound)
            self._report_lower()

    def count_inequalities(self, count: int) -> None:
        self._inequalities = count
        self._send({"inequalities": count})

    def start_search(self) -> None:
        self._is_searching, self._before_search = True, list(self._history)

    def withdraw_search(self) -> None:
        """A search that failed proves nothing. Its plans were costed afresh, and stand."""
        if self._is_searching:
            self._is_searching, self._history = False, self._before_search
            self._report_lower()

    def _record(self, bound: float) -> None:
        history, seconds = self._history, time.monotonic() - self._started
        if len(history) > 1 and seconds < HISTORY_SPACING * history[-2].seconds:
            history.pop()
        history.append(Iteration(len(history) + 1, seconds, 0, 0, bound, self._inequalities))

    def _report_lower(self) -> None:
        self._lower = self._history[-1].lower_bound if self._history else None
        self._send({"lower_bound": self._lower, "history": tuple(self._history)})

    def _note_gain(self, old: float | None, new: float) -> None:
        """A search starts by solving the same LP again, which is no gain."""
        if self._is_searching and not bounds_meet(old, new):
            self._send({"search_gained": True})
