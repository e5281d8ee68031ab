"""The best bounds that an extensive form has reached."""

import math
from collections.abc import Callable
from typing import Any

from suls.methods.result import bounds_meet

Send = Callable[[dict[str, Any]], None]


class Bounds:
    """Takes figures in the user's money, and sends each improvement to the parent process."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._lower: float | None = None
        self._upper = math.inf
        self._is_searching = False
        self._lower_before_search: float | None = None

    def offer_plan(self, cost: float, plan: object) -> None:
        if cost < self._upper:
            self._note_gain(self._upper, cost)
            self._upper = cost
            self._send({"cost": cost, "plan": plan})

    def offer_lower(self, bound: float) -> None:
        if math.isfinite(bound) and (self._lower is None or bound > self._lower):
            self._note_gain(self._lower, bound)
            self._set_lower(bound)

    def count_inequalities(self, count: int) -> None:
        self._send({"inequalities": count})

    def start_search(self) -> None:
        self._is_searching, self._lower_before_search = True, self._lower

    def withdraw_search(self) -> None:
        """A search that failed proves nothing. Its plans were costed afresh, and stand."""
        if self._is_searching:
            self._is_searching = False
            self._set_lower(self._lower_before_search)

    def _set_lower(self, bound: float | None) -> None:
        self._lower = bound
        self._send({"lower_bound": bound})

    def _note_gain(self, old: float | None, new: float) -> None:
        """A search starts by solving the same LP again, which is no gain."""
        if self._is_searching and not bounds_meet(old, new):
            self._send({"search_gained": True})
