"""The paper's extensive form: the LP, rounds of inequalities, a plan from it, and the search."""

import time
from functools import partial
from importlib import import_module

import numpy as np

from suls.arrays import Floats
from suls.extensive.bounds import Bounds
from suls.instance.scale import NOISE, Scale
from suls.methods.settings import Settings
from suls.milp.solvers import Tolerances, backend_of
from suls.paper.extensive import short_paths
from suls.paper.extensive.prices import first_bound
from suls.paper.extensive.whole_tree import WholeTree
from suls.paper.grid import Grid
from suls.paper.relaxation.model import Layout
from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution
from suls.paper.subtree import expand, node_costs, repair_plan

# Trees as small as Set 1's get tree inequalities too, and their rounds unless told otherwise.
SMALL_TREE_NODES = 10_000
SMALL_TREE_ROUNDS = 5
TREE_ROWS_PER_ROUND = 200
# The rounds may take this share of the time, with a search after them and without.
ROUNDS_SHARE = {True: 1 / 3, False: 0.9}
# Sweeps of the local search before an LP that may not finish, and from the last LP's solution.
FIRST_SWEEPS, LAST_SWEEPS = 2, 5
# A node starts with a set-up if the LP's is above this.
SETUP_THRESHOLD = 0.3


def load_code(grid: Grid, settings: Settings) -> None:
    modules = ["paper.extensive.local_search"] if _searches_locally(grid, settings) else []
    if _is_small(grid) and _rounds(grid, settings):
        modules += [
            "paper.relaxation.kernels",
            "paper.relaxation.inequalities.paths",
            "paper.relaxation.inequalities.trees",
        ]
    for module in modules:
        import_module(f"suls.{module}")
    if modules:
        import_module("suls.compiling").finish_loading()
    backend_of(settings.solver)


def _is_small(grid: Grid) -> bool:
    return grid.instance.nodes <= SMALL_TREE_NODES


def _searches_locally(grid: Grid, settings: Settings) -> bool:
    """On a small tree, a solver's own search finds better plans."""
    return not (_is_small(grid) and settings.search)


def _rounds(grid: Grid, settings: Settings) -> int:
    if settings.root_rounds is not None:
        return settings.root_rounds
    return SMALL_TREE_ROUNDS if _is_small(grid) else 0


def _until(deadline: float) -> float:
    return max(deadline - time.time(), 0.0)


class PaperForm:
    def __init__(self, grid: Grid, scale: Scale, settings: Settings) -> None:
        self.stock_levels = grid.levels
        self._grid, self._scale, self._settings = grid, scale, settings
        self._tree = expand(grid, range(len(grid.stages)), 0)
        self._scaled = self._tree.scaled(scale)

    def start(self, bounds: Bounds) -> None:
        bound = first_bound(self._scaled, self._grid.initial_stock / self._scale.stock)
        # Repaired, a plan that produces nothing makes each demand as it comes.
        self._offer(bounds, bound, np.zeros(self._tree.size))

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        settings = self._settings
        searches_locally = _searches_locally(self._grid, settings)
        is_in_time = not searches_locally or self._improve(bounds, None, FIRST_SWEEPS, deadline)
        stock = self._grid.initial_stock / self._scale.stock
        model = WholeTree(self._scaled, stock, settings.solver, tolerances)
        point, has_finished = self._solve_root(model, deadline, bounds)
        if searches_locally and point is not None:
            is_in_time &= self._improve(bounds, point, LAST_SWEEPS, deadline)
        if not settings.search:
            return is_in_time and has_finished

        # Only HiGHS reports bounds on its way, so the other solvers must stop a little early.
        share = 1.0 if settings.solver == "highs" else 0.95
        bounds.start_search()
        return model.solve_integer(share * _until(deadline), partial(self._offer, bounds))

    def _solve_root(
        self, model: WholeTree, deadline: float, bounds: Bounds
    ) -> tuple[Floats | None, bool]:
        """The LP and its rounds. Returns the last finished LP's solution, and whether all were."""
        settings, rounds = self._settings, _rounds(self._grid, self._settings)
        end_of_rounds = time.time() + ROUNDS_SHARE[settings.search] * _until(deadline)
        point, inequalities = None, 0
        for done in range(rounds + 1):
            # A small tree's search goes on from its last LP, so that must be finished.
            may_overrun = done == 0 or (settings.search and _is_small(self._grid))
            relaxed = model.solve_relaxation(_until(deadline if may_overrun else end_of_rounds))
            if relaxed is None:
                return point, False
            value, point = relaxed
            self._offer(bounds, value, point[: self._tree.size])
            if done == rounds or not _until(end_of_rounds):
                return point, done == rounds
            rows = self._round_of_inequalities(point, reach=done + 1)
            if not rows.size:
                break
            model.add(rows)
            inequalities += rows.size
            bounds.count_inequalities(inequalities)
        return point, True

    def _improve(self, bounds: Bounds, point: Floats | None, sweeps: int, deadline: float) -> bool:
        """From an LP's solution, or from making each demand as it comes. True if time sufficed."""
        from suls.paper.extensive.local_search import LocalSearch

        grid, layout = self._grid, Layout(self._tree.size)
        point = np.zeros(layout.width) if point is None else point
        sets_up = point[layout.nodes : layout.z] > SETUP_THRESHOLD
        target = self._scale.stock * point[layout.stock :]
        search = LocalSearch(self._tree, grid.initial_stock, grid.integral, sets_up, target)
        # It stops a little early, or the plan would be lost with the process.
        is_in_time = search.improve(sweeps, deadline - 0.1 * _until(deadline))
        self._offer(bounds, -np.inf, search.production() / self._scale.stock)
        return is_in_time

    def _offer(self, bounds: Bounds, bound: float, production: Floats | None) -> None:
        """Takes both in the solver's units."""
        grid, scale, tree = self._grid, self._scale, self._tree
        if production is not None:
            amounts, noise = scale.stock * production, NOISE * scale.stock
            snap = 0.5 if grid.integral else 0.0
            plan = repair_plan(tree, grid.initial_stock, amounts, noise, snap)
            bounds.offer_plan(float((tree.probability * node_costs(tree, *plan)).sum()), plan)
        if np.isfinite(bound):
            bounds.offer_lower(scale.floor(scale.money * bound))

    def _round_of_inequalities(self, point: Floats, reach: int) -> Rows:
        tree = self._scaled
        violation = self._grid.tolerance(self._settings.violation) / self._scale.stock
        if not _is_small(self._grid):
            # Where no short path is violated, a longer one still may be.
            longer = range(reach, max(reach, len(tree.layers())) + 1)
            tries = (short_paths.separate(tree, point, nodes, violation) for nodes in longer)
            return next((rows for rows in tries if rows.size), Rows.empty())

        from suls.paper.relaxation import kernels
        from suls.paper.relaxation.inequalities import paths, trees

        # Every violated path inequality, and the worst tree ones: all would swamp the LP.
        solution = LpSolution(tree.parent, tree.demand[None, :], point[None, :], violation)
        found = trees.separate(solution, "exact")
        worst = (-kernels.violations(*found, point, 0)).argsort(kind="stable")[:TREE_ROWS_PER_ROUND]
        return paths.separate(solution).join(Rows(*kernels.take_rows(*found, worst)))
