"""Sharing a process with other users of HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy


@contextmanager
def own_thread_pool() -> Iterator[None]:
    """Run HiGHS whatever ran before, and leave the next user as free.

    It keeps the pool of a thread's first solve, and refuses any later one that wants another
    count. Dropping the pool takes a microsecond, and the next solve makes its own.
    """
    highspy.Highs.resetThreadScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetThreadScheduler(True)
