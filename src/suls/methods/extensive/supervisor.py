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
import time
from contextlib import suppress
from typing import IO, Any

import psutil

from suls import limits
from suls.clock import Clock
from suls.errors import LimitError
from suls.machine import job_memory_mb
from suls.methods.extensive import ROUNDING
from suls.methods.extensive.footprint import extensive_gb
from suls.methods.result import GAP_REACHED, Result, bounds_meet, is_within
from suls.methods.settings import EXTENSIVE_SECONDS, Settings
from suls.planning import reach
from suls.planning.horizon import Horizon, make_horizon
from suls.planning.tree import NodePolicy
from suls.policies.base import Policy
from suls.policies.trees import TreePolicy
from suls.problem.grid import Grid, make_grid
from suls.problem.instance import Instance
from suls.problem.scale import choose_scale
from suls.problem.subtree import expand

POLL_SECONDS = 0.05


def solve_extensive(instance: Instance, settings: Settings) -> Result:
    problem = _for_solver(instance)
    nodes, is_wider = instance.nodes, isinstance(problem, Horizon)
    memory_gb = min(settings.memory_gb or float("inf"), job_memory_mb() / 1000)
    if extensive_gb(nodes, settings.solver, is_wider) > memory_gb:
        detail = f"{limits.spell(nodes)} nodes do not fit in {memory_gb:.3g} GB"
        return Result(solver=settings.solver, stop_reason="too_large", detail=detail)

    task = (problem,) if isinstance(problem, Horizon) else (problem, choose_scale(problem))
    clock = Clock(settings.time_limit or EXTENSIVE_SECONDS)
    with clock.ended_by_ctrl_c():
        reason, news = _supervise(task, settings, clock, memory_gb)
    seconds = clock.elapsed()
    if reason == "solver_failure" and isinstance(problem, Horizon):
        _explain_if_infeasible(problem)
    if reason == "out_of_memory":
        news["detail"] = f"{memory_gb:.3g} GB were not enough"
    elif reason != "solver_failure" and bounds_meet(news.get("lower_bound"), news.get("cost")):
        reason = "optimal"
    elif reason == "solver_tolerance" and is_within(
        settings.gap or 0, news["lower_bound"], news["cost"]
    ):
        reason = GAP_REACHED
    return Result(
        engine=ROUNDING if news.get("is_searched") is False else None,
        solver=settings.solver,
        lower_bound=news.get("lower_bound"),
        upper_bound=news.get("cost"),
        policy_cost=news.get("cost"),
        inequalities=news.get("inequalities", 0),
        seconds=seconds,
        stop_reason=reason,
        detail=news.get("detail"),
        policy=_policy(problem, news["plan"]) if "plan" in news else None,
    )


def _for_solver(instance: Instance) -> Grid | Horizon:
    if not instance.features:
        return make_grid(instance)
    horizon = make_horizon(instance).in_whole_units()
    # On a very fine grid, rounding a solver's amounts no longer makes them exact.
    return horizon.tolerant(math.floor(1e-11 * reach.highest_level(horizon)))


def _policy(problem: Grid | Horizon, plan: Any) -> Policy:
    if isinstance(problem, Horizon):
        return NodePolicy(problem, plan)
    stages = range(len(problem.stages))
    return TreePolicy(problem, [stages], lambda *_: (expand(problem, stages, 0), *plan))


def _explain_if_infeasible(horizon: Horizon) -> None:
    """A solver's "infeasible" is believed only once the recursion has found the fault."""
    from suls.planning.faults import require_plan
    from suls.planning.recursion import require_room

    with suppress(LimitError):
        require_room(horizon)
        require_plan(horizon)


def _supervise(
    task: tuple[Any, ...], settings: Settings, clock: Clock, memory_gb: float
) -> tuple[str, dict[str, Any]]:
    """Run the child until it ends or must be ended. Returns why, and all that it reported."""
    command = [sys.executable, "-P", "-m", "suls.methods.extensive.worker"]
    news: dict[str, Any] = {}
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
            pickle.dump((*task, settings, time.time() + clock.remaining()), child.stdin)
            child.stdin.flush()
            while not clock.interrupted and "stop_reason" not in news:
                with suppress(queue.Empty):
                    message = inbox.get(timeout=POLL_SECONDS)
                    news |= _last_words(child) if message is None else message
                if "lower_bound" not in news:
                    continue  # The first plan and bound need no solver, and are worth the wait.
                if not clock.remaining():
                    break
                with suppress(psutil.NoSuchProcess):
                    if psutil.Process(child.pid).memory_info().rss > memory_gb * 1e9:
                        news.setdefault("stop_reason", "out_of_memory")
        finally:
            child.kill()
            reader.join()
    while not inbox.empty():
        news |= inbox.get() or {}
    if "error" in news:
        raise news["error"]
    return news.get("stop_reason", "interrupted" if clock.interrupted else "time_limit"), news


def _read_messages(stream: IO[bytes], inbox: "queue.Queue[dict[str, Any] | None]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
    inbox.put(None)


def _last_words(child: "subprocess.Popen[bytes]") -> dict[str, Any]:
    """Explain a child that fell silent: SIGKILL is how the kernel ends one that is too large."""
    if child.wait() != -9:
        detail = f"its process ended with status {child.returncode}"
        return {"stop_reason": "solver_failure", "detail": detail}
    return {"stop_reason": "out_of_memory"}
