"""Calling HiGHS: its errors as exceptions, and its threads kept from those of other users."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy

from suls.errors import SolverError

Option = bool | int | float | str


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


def check(status: highspy.HighsStatus) -> None:
    """HiGHS reports errors by return code alone."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected a change to its model")


def set_options(model: highspy.Highs, **options: Option) -> None:
    for name, value in options.items():
        check(model.setOptionValue(name, value))


def new_solver() -> highspy.Highs:
    model = highspy.Highs()
    set_options(model, output_flag=False, threads=1)
    return model


def run(model: highspy.Highs, time_limit: float) -> bool:
    """True if HiGHS found the optimum, False if time ran out. Every model of ours has one."""
    set_options(model, time_limit=time_limit)
    with own_thread_pool():
        returned = model.run()
    status = model.getModelStatus()
    if status == highspy.HighsModelStatus.kMemoryLimit:
        raise MemoryError
    if returned == highspy.HighsStatus.kError:
        raise SolverError("HiGHS reported an error")
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise SolverError(f"HiGHS reported {model.modelStatusToString(status).lower()!r}")
    return status == highspy.HighsModelStatus.kOptimal
