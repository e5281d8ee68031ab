"""The extensive form, solved in a child process that is held to its time and memory.

HiGHS can overrun its time limit many times over on a large MILP. So the child reports each
bound as it comes, and is killed when a limit is reached.
"""

import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import psutil

from suls.clock import Clock
from suls.extensive import ROUNDING
from suls.extensive.protocol import Loader
from suls.machine import job_memory_mb
from suls.methods.result import Result, bounds_meet, is_within
from suls.methods.settings import EXTENSIVE_SECONDS, Settings
from suls.methods.stop_reason import StopReason

POLL_SECONDS = 0.05
ENDED_IN_ORDER = (StopReason.SOLVER_TOLERANCE, StopReason.ROOT_SOLVED, StopReason.TIME_LIMIT)


def memory_allowed_gb(settings: Settings) -> float:
    return min(settings.memory_gb or math.inf, job_memory_mb() / 1000)


def supervised(
    load: Loader, settings: Settings, policy_of: Callable[[Any], Any], spent: float = 0.0
) -> Result:
    """Have the worker solve a whole tree. `policy_of` makes a policy of the plan that it sends."""
    memory_gb = memory_allowed_gb(settings)
    clock = Clock(settings.time_limit or EXTENSIVE_SECONDS, spent)
    with clock.ended_by_ctrl_c():
        reason, reported = _supervise(load, settings, clock, memory_gb)
    seconds = clock.elapsed()
    bound, cost, detail = reported.get("lower_bound"), reported.get("cost"), reported.get("detail")
    if reason == StopReason.OUT_OF_MEMORY:
        detail = f"{memory_gb:.3g} GB were not enough"
    elif reason != StopReason.SOLVER_FAILURE and bounds_meet(bound, cost):
        reason = StopReason.OPTIMAL
    elif reason in ENDED_IN_ORDER and is_within(settings.gap, bound, cost):
        reason = StopReason.GAP_REACHED
    return Result(
        engine=ROUNDING if cost is not None and "search_gained" not in reported else None,
        solver=settings.solver,
        lower_bound=bound,
        upper_bound=cost,
        policy_cost=cost,
        inequalities=reported.get("inequalities", 0),
        seconds=seconds,
        stop_reason=reason,
        detail=detail,
        # The child's clock starts a moment before this one.
        history=tuple(
            e._replace(seconds=min(e.seconds, seconds)) for e in reported.get("history", ())
        ),
        policy=policy_of(reported["plan"]) if "plan" in reported else None,
    )


def _supervise(
    load: Loader, settings: Settings, clock: Clock, memory_gb: float
) -> tuple[str, dict[str, Any]]:
    """Run the child until it ends or must be ended. Returns why, and all that it reported."""
    command = [sys.executable, "-P", "-m", "suls.extensive.worker"]
    reported: dict[str, Any] = {}
    seconds = clock.remaining()
    inbox: queue.Queue[dict[str, Any] | None] = queue.Queue()
    # A session of its own keeps Ctrl-C from the child, which ends when its input is closed.
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as child:
        assert child.stdin
        assert child.stdout
        reader = threading.Thread(target=_read_messages, args=(child.stdout, inbox))
        reader.start()
        try:
            pickle.dump((load, settings, seconds), child.stdin)
            child.stdin.flush()
            while not clock.interrupted and "stop_reason" not in reported:
                with suppress(queue.Empty):
                    message = inbox.get(timeout=POLL_SECONDS)
                    reported |= _last_words(child) if message is None else message
                    if message and "is_loaded" in message:
                        clock.restart()
                if "has_started" not in reported:
                    continue  # The first plan and bound need no solver, and are worth the wait.
                if not clock.remaining():
                    break
                with suppress(psutil.NoSuchProcess):
                    if psutil.Process(child.pid).memory_info().rss > memory_gb * 1e9:
                        reported.setdefault("stop_reason", StopReason.OUT_OF_MEMORY)
        finally:
            child.kill()
            reader.join()
    while not inbox.empty():
        reported |= inbox.get() or {}
    if "error" in reported:
        raise reported["error"]
    by_clock = StopReason.INTERRUPTED if clock.interrupted else StopReason.TIME_LIMIT
    return reported.get("stop_reason", by_clock), reported


def _read_messages(stream: IO[bytes], inbox: "queue.Queue[dict[str, Any] | None]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
    inbox.put(None)


def _last_words(child: "subprocess.Popen[bytes]") -> dict[str, Any]:
    """Explain a child that fell silent: SIGKILL is how the kernel ends one that is too large."""
    if child.wait() != -9:
        detail = f"its process ended with status {child.returncode}"
        return {"stop_reason": StopReason.SOLVER_FAILURE, "detail": detail}
    return {"stop_reason": StopReason.OUT_OF_MEMORY}
