"""A quick way to tell that no source file was touched, so that a job need not digest its code.

The workflow stamps the files before it digests them, and hands each job that stamp. A job that
finds the same stamp when it ends has run the code that it was planned with.
"""

import os
from functools import cache

from suls import bundle
from suls.files import digest

# The environment variables in which the workflow speaks to a job.
STAMP, COMMIT, RECIPE = "SULS_STAMP", "SULS_COMMIT", "SULS_RECIPE"

# By path, each file's size and the time of its last change.
FileDates = dict[str, tuple[int, int]]


def file_dates() -> FileDates:
    dates = {}
    for top in (bundle.PACKAGE, bundle.ROOT / "scripts", bundle.TEMPLATES, bundle.CONFIG):
        for folder, inner, names in os.walk(top):
            inner[:] = [name for name in inner if not name.startswith("_")]
            for path in (os.path.join(folder, name) for name in names):
                if path.endswith((".py", ".j2", ".csv")) and os.path.exists(path):
                    status = os.stat(path)
                    dates[path] = status.st_size, status.st_mtime_ns
    return dates


@cache
def dates_at_start() -> FileDates:
    """As they were at the first call, which a job makes before it imports its code."""
    return file_dates()


def stamp_of(dates: FileDates) -> str:
    return digest(repr(sorted(dates.items())))


def is_as_planned() -> bool:
    """Outside the workflow nothing was planned, so nothing can differ."""
    return STAMP not in os.environ or os.environ[STAMP] == stamp_of(file_dates())
