"""How a job's process starts and ends. This file imports nothing that is slow."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from suls.errors import InputError
from suls.experiment.digests import sources
from suls.machine import use_one_thread


@contextmanager
def job_process() -> Iterator[None]:
    """Run a script on one thread, give bad input one message, and exit as soon as it is done.

    The last line of a successful job is its recipe, which vouches for the files that it wrote.
    """
    use_one_thread()
    # Most jobs are mostly imports, which make many objects and no garbage.
    gc.set_threshold(200_000)
    status = 0
    try:
        yield
        if sources.RECIPE in os.environ and sources.is_as_planned():
            sys.stderr.flush()
            print(os.environ[sources.RECIPE])
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        status = 130
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # Taking the interpreter down in order would add a tenth of a second.
