"""The child process of `extensive`: the LP, rounds of inequalities, then the MILP."""

import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError, SolverError
from suls.methods.extensive import whole_tree
from suls.methods.extensive.prices import first_bound
from suls.methods.result import bounds_meet
from suls.methods.settings import Settings
from suls.problem.grid import Grid
from suls.problem.scale import NOISE, Scale
from suls.problem.subtree import Subtree, expand, node_costs, repair_plan
from suls.relaxation.rows import Rows
from suls.solvers import Tolerances

# Unless told otherwise, trees as small as Set 1's get rounds of inequalities, as in the paper.
SMALL_TREE_NODES = 10_000
SMALL_TREE_ROUNDS = 5
TREE_ROWS_PER_ROUND = 200

Send = Callable[[dict[str, Any]], None]


class Bounds:
    """Keeps the best bounds, in the user's money, and sends each improvement to the parent."""

    def __init__(self, grid: Grid, scale: Scale, tree: Subtree, send: Send) -> None:
        self.lower: float | None = None
        self.upper = math.inf
        self._grid, self._scale, self._tree, self._send = grid, scale, tree, send

    def offer(self, bound: float, production: Floats | None) -> None:
        """Takes both in the solver's units."""
        grid, scale, tree = self._grid, self._scale, self._tree
        if production is not None:
            amounts, noise = scale.stock * production, NOISE * scale.stock
            plan = repair_plan(tree, grid.initial_stock, amounts, noise, 0.5 * grid.integral)
            cost = float((tree.probability * node_costs(tree, *plan)).sum())
            if cost < self.upper:
                self.upper = cost
                self._send({"cost": cost, "plan": plan})
        if math.isfinite(bound) and (self.lower is None or scale.money * bound > self.lower):
            self.set_lower(scale.floor(scale.money * bound))

    def offer_from_search(self, bound: float, production: Floats | None) -> None:
        """The search starts by solving the same LP again, which is no improvement."""
        lower, upper = self.lower, self.upper
        self.offer(bound, production)
        has_risen = self.lower != lower and not bounds_meet(lower, self.lower)
        if has_risen or not bounds_meet(self.upper, upper):
            self._send({"is_searched": True})

    def set_lower(self, bound: float | None) -> None:
        self.lower = bound
        self._send({"lower_bound": bound})


def _round_of_inequalities(tree: Subtree, point: Floats, violation: float) -> Rows:
    """Every violated path inequality, and the worst tree inequalities: all would swamp the LP."""
    from suls.relaxation import kernels
    from suls.relaxation.separation import Round, separate

    paths, both = (
        separate(tree.parent, tree.demand[None, :], point[None, :], sought, violation)
        for sought in (Round(paths=True), Round(paths=True, trees=True))
    )
    worst = (-kernels.violations(*both, point, paths.size)).argsort(kind="stable")
    return paths.join(Rows(*kernels.take_rows(*both, paths.size + worst[:TREE_ROWS_PER_ROUND])))


def solve(grid: Grid, scale: Scale, settings: Settings, deadline: float, send: Send) -> str:
    """Returns why the solver stopped. It gets a second, safer attempt if it fails."""
    tree = expand(grid, range(len(grid.stages)), 0)
    bounds = Bounds(grid, scale, tree, send)
    scaled = scale.tree(tree)
    send({"is_searched": False})
    # Repaired, a plan that produces nothing makes each demand as it comes.
    bounds.offer(first_bound(scaled, grid.initial_stock / scale.stock), np.zeros(tree.size))
    attempt = partial(_attempt, grid, scale, scaled, settings, deadline, bounds, send)
    tolerances = Tolerances.choose(settings.mip_gap, grid.levels)
    with suppress(SolverError):
        return attempt(tolerances)
    try:
        return attempt(tolerances.safer())
    except SolverError as error:
        send({"detail": str(error)})
        return "solver_failure"


def _attempt(
    grid: Grid,
    scale: Scale,
    tree: Subtree,
    settings: Settings,
    deadline: float,
    bounds: Bounds,
    send: Send,
    tolerances: Tolerances,
) -> str:
    stocks = grid.initial_stock / scale.stock, grid.max_stock / scale.stock
    model = whole_tree.load(tree, stocks, settings.solver, tolerances)
    rounds = settings.root_rounds
    if rounds is None:
        rounds = SMALL_TREE_ROUNDS if tree.size <= SMALL_TREE_NODES else 0
    end_of_rounds = time.time() + (deadline - time.time()) / 3

    def remaining(until: float = deadline) -> float:
        return max(until - time.time(), 0.0)

    inequalities = 0
    for done in range(rounds + 1):
        relaxed = model.solve_relaxation(remaining())
        if relaxed is None:
            break
        value, point = relaxed
        bounds.offer(value, point[: tree.size])
        if done == rounds or not remaining(end_of_rounds):
            break
        rows = _round_of_inequalities(tree, point, grid.tolerance(settings.violation) / scale.stock)
        if not rows.size:
            break
        model.add(rows)
        inequalities += rows.size
        send({"inequalities": inequalities})

    # Through Pyomo, bounds arrive only at the end, so those solvers must stop a little early.
    share = 1.0 if settings.solver == "highs" else 0.95
    from_relaxation = bounds.lower
    try:
        finished = model.solve_integer(share * remaining(), bounds.offer_from_search)
    except SolverError:
        bounds.set_lower(from_relaxation)  # A search that failed proves nothing.
        raise
    return "solver_tolerance" if finished else "time_limit"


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

    task = pickle.load(sys.stdin.buffer)
    solver: Callable[..., str] = solve
    if not isinstance(task[0], Grid):
        from suls.methods.extensive.planning_model import solve as solver
    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        send({"stop_reason": solver(*task, send)})
    except MemoryError:
        send({"stop_reason": "out_of_memory"})
    except InputError as error:
        send({"stop_reason": "error", "error": error})


if __name__ == "__main__":
    main()
