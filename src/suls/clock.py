"""A time budget that Ctrl-C can end early."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Counts down from `limit` seconds, or never runs out if there is none."""

    def __init__(self, limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if limit is None else limit
        self.interrupted = False

    def restart(self) -> None:
        """Leave out the time so far, which went to loading. A Ctrl-C still holds."""
        if not self.interrupted:
            self._start = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self, grace: float = 0.0) -> float:
        """`grace` adds so many seconds, or a tenth of the limit if that is less."""
        return max(self._limit + min(grace, self._limit / 10) - self.elapsed(), 0.0)

    def set_limit(self, limit: float) -> None:
        self._limit = limit

    @contextmanager
    def ended_by_ctrl_c(self) -> Iterator[None]:
        """Let a first Ctrl-C run the clock out, so that work ends in order; a second aborts."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            # A terminal and a wrapper such as `timeout` may each deliver the same Ctrl-C.
            if self.interrupted and self.elapsed() > self._limit + 0.5:
                raise KeyboardInterrupt
            self.interrupted = True
            self._limit = min(self._limit, self.elapsed())

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
