"""A time budget that Ctrl-C or SIGTERM can end early."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Clock:
    """Counts down from `limit` seconds, or never runs out if there is none.

    `spent` of those seconds have gone by before it starts.
    """

    def __init__(self, limit: float | None = None, spent: float = 0.0) -> None:
        self._start = time.perf_counter() - spent
        self.spent = spent
        self._limit = math.inf if limit is None else limit
        self.interrupted = False

    def restart(self) -> None:
        """Leave out the time so far, which went to loading. A Ctrl-C still holds."""
        if not self.interrupted:
            self._start = time.perf_counter() - self.spent

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self, grace: float = 0.0) -> float:
        """`grace` adds so many seconds, or a tenth of the limit if that is less."""
        return max(self._limit + min(grace, self._limit / 10) - self.elapsed(), 0.0)

    def set_limit(self, limit: float) -> None:
        self._limit = limit

    @contextmanager
    def ended_by_ctrl_c(self, or_sigterm: bool = False) -> Iterator[None]:
        """Let a signal run the clock out, so that work ends in order; a second Ctrl-C aborts.

        A signal that the program handles or ignores is left to it.
        """
        usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        if or_sigterm:
            usual[signal.SIGTERM] = signal.SIG_DFL
        is_main = threading.current_thread() is threading.main_thread()
        ours = [number for number in usual if is_main and signal.getsignal(number) is usual[number]]

        def interrupt(number: int, _: object) -> None:
            # A terminal and a wrapper such as `timeout` may each deliver the same Ctrl-C.
            if number == signal.SIGINT and self.interrupted and self.elapsed() > self._limit + 0.5:
                raise KeyboardInterrupt
            self.interrupted = True
            self._limit = min(self._limit, self.elapsed())

        for number in ours:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            for number in ours:
                signal.signal(number, usual[number])


def pass_on_ctrl_c() -> None:
    """Gurobi and CPLEX catch the signal themselves, and only end their solve."""
    signal.raise_signal(signal.SIGINT)
