"""The child process of `extensive`: the LP, rounds of inequalities, then the MILP."""

import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from suls.arrays import Floats
from suls.engines import whole_tree
from suls.engines.rows import Rows
from suls.errors import InputError
from suls.methods.settings import Settings
from suls.problem.grid import Grid
from suls.problem.subtree import Subtree, expand, node_costs, repair_plan

# Unless told otherwise, trees as small as Set 1's get rounds of inequalities, as in the paper.
SMALL_TREE_NODES = 10_000
SMALL_TREE_ROUNDS = 5
TREE_ROWS_PER_ROUND = 200

Send = Callable[[dict[str, Any]], None]


class Bounds:
    """Keeps the best bounds, and sends each improvement to the parent."""

    def __init__(self, grid: Grid, tree: Subtree, send: Send) -> None:
        self.lower, self.upper = -math.inf, math.inf
        self._grid, self._tree, self._send = grid, tree, send

    def offer(self, bound: float, production: Floats | None) -> None:
        if production is not None:
            grid, tree = self._grid, self._tree
            plan = repair_plan(tree, grid.initial_stock, production, grid.integral)
            cost = float((tree.probability * node_costs(tree, *plan)).sum())
            if cost < self.upper:
                self.upper = cost
                self._send({"cost": cost, "plan": plan})
        if self.lower < bound < math.inf:
            self.lower = bound
            self._send({"lower_bound": max(bound, 0.0)})


def _round_of_inequalities(tree: Subtree, point: Floats, violation: float) -> Rows:
    """Every violated path inequality, and the worst tree inequalities: all would swamp the LP."""
    from suls.engines import lp_kernels
    from suls.engines.separation import separate

    paths, both = (
        separate(tree.parent, tree.demand[None, :], point[None, :], level, violation)
        for level in (1, 2)
    )
    worst = (-lp_kernels.violations(*both, point, paths.size)).argsort(kind="stable")
    return paths.join(Rows(*lp_kernels.take_rows(*both, paths.size + worst[:TREE_ROWS_PER_ROUND])))


def solve(grid: Grid, settings: Settings, deadline: float, send: Send) -> str:
    """Returns why the solver stopped."""
    tree = expand(grid, range(len(grid.stages)), 0)
    model = whole_tree.load(grid, tree, settings.solver, settings.mip_gap)
    bounds = Bounds(grid, tree, send)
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
        rows = _round_of_inequalities(tree, point, grid.tolerance(settings.violation))
        if not rows.size:
            break
        model.add(rows)
        inequalities += rows.size
        send({"inequalities": inequalities})

    # Through Pyomo, bounds arrive only at the end, so those solvers must stop a little early.
    share = 1.0 if settings.solver == "highs" else 0.95
    finished = model.solve_integer(share * remaining(), bounds.offer)
    if (
        bounds.upper - bounds.lower
        <= max(2 * settings.mip_gap, 1e-6) * abs(bounds.upper)
        < math.inf
    ):
        return "optimal"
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

    grid, settings, deadline = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        send({"stop_reason": solve(grid, settings, deadline, send)})
    except MemoryError:
        send({"stop_reason": "out_of_memory"})
    except InputError as error:
        send({"stop_reason": "error", "error": str(error)})


if __name__ == "__main__":
    main()
