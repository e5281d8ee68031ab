"""The child process of `extensive`. It drives any formulation, and reports as it goes."""

import os
import pickle
import sys
import threading
import time
from typing import Any

from suls.errors import InputError, SolverError
from suls.extensive.bounds import Bounds, Send
from suls.extensive.protocol import Loader
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.milp.solvers import Tolerances


def solve(load: Loader, settings: Settings, seconds: float, send: Send) -> StopReason:
    """Returns why the solver stopped. It gets a second, safer attempt if it fails."""
    formulation = load()
    send({"is_loaded": True})
    deadline, bounds = time.time() + seconds, Bounds(send)
    form = formulation()
    form.start(bounds)
    send({"has_started": True})
    tolerances = Tolerances.choose(settings.mip_gap, form.stock_levels)
    for attempt in (tolerances, tolerances.safer()):
        try:
            has_finished = form.solve(attempt, deadline, bounds)
        except SolverError as error:
            bounds.withdraw_search()
            detail = str(error)
        else:
            finished = StopReason.SOLVER_TOLERANCE if settings.search else StopReason.ROOT_SOLVED
            return finished if has_finished else StopReason.TIME_LIMIT
    send({"detail": detail})
    return StopReason.SOLVER_FAILURE


def main() -> None:
    # Solvers print banners, which must not land among the messages.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(message: dict[str, Any]) -> None:
        pickle.dump(message, channel)
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    load, settings, seconds = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        send({"stop_reason": solve(load, settings, seconds, send)})
    except MemoryError:
        send({"stop_reason": StopReason.OUT_OF_MEMORY})
    except InputError as error:
        send({"stop_reason": StopReason.SOLVER_FAILURE, "error": error})


if __name__ == "__main__":
    main()
