"""The paper's extensive form: the LP, rounds of inequalities, then the MILP."""

import time
from functools import partial
from importlib import import_module

import numpy as np

from suls.arrays import Floats
from suls.methods.extensive.bounds import Bounds
from suls.methods.extensive.highs_tree import HighsTree
from suls.methods.extensive.prices import first_bound
from suls.methods.extensive.protocol import WholeTree
from suls.methods.settings import Settings
from suls.problem.grid import Grid
from suls.problem.scale import NOISE, Scale
from suls.problem.subtree import expand, node_costs, repair_plan
from suls.relaxation.rows import Rows
from suls.relaxation.solution import LpSolution
from suls.solvers import Tolerances

# Unless told otherwise, trees as small as Set 1's get rounds of inequalities, as in the paper.
SMALL_TREE_NODES = 10_000
SMALL_TREE_ROUNDS = 5
TREE_ROWS_PER_ROUND = 200


def load_code(grid: Grid, settings: Settings) -> None:
    if _rounds(grid, settings):
        import_module("suls.relaxation.kernels")
        import_module("suls.relaxation.inequalities.paths")
        import_module("suls.relaxation.inequalities.trees")
        import_module("suls.compiling").finish_loading()
    if settings.solver != "highs":
        import_module("suls.methods.extensive.pyomo_tree")
        import_module("suls.engines.milp.interfaces").load_code(settings.solver)


def _rounds(grid: Grid, settings: Settings) -> int:
    if settings.root_rounds is not None:
        return settings.root_rounds
    return SMALL_TREE_ROUNDS if grid.instance.nodes <= SMALL_TREE_NODES else 0


class PaperForm:
    def __init__(self, grid: Grid, scale: Scale, settings: Settings) -> None:
        self.stock_levels = grid.levels
        self._grid, self._scale, self._settings = grid, scale, settings
        self._tree = expand(grid, range(len(grid.stages)), 0)
        self._scaled = scale.tree(self._tree)

    def start(self, bounds: Bounds) -> None:
        bound = first_bound(self._scaled, self._grid.initial_stock / self._scale.stock)
        # Repaired, a plan that produces nothing makes each demand as it comes.
        self._offer(bounds, bound, np.zeros(self._tree.size))

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        model, rounds = self._load(tolerances), _rounds(self._grid, self._settings)
        end_of_rounds = time.time() + (deadline - time.time()) / 3

        def remaining(until: float = deadline) -> float:
            return max(until - time.time(), 0.0)

        inequalities = 0
        for done in range(rounds + 1):
            relaxed = model.solve_relaxation(remaining())
            if relaxed is None:
                break
            value, point = relaxed
            self._offer(bounds, value, point[: self._tree.size])
            if done == rounds or not remaining(end_of_rounds):
                break
            rows = self._round_of_inequalities(point)
            if not rows.size:
                break
            model.add(rows)
            inequalities += rows.size
            bounds.count_inequalities(inequalities)

        # Through Pyomo, bounds arrive only at the end, so those solvers must stop a little early.
        share = 1.0 if self._settings.solver == "highs" else 0.95
        bounds.start_search()
        return model.solve_integer(share * remaining(), partial(self._offer, bounds))

    def _load(self, tolerances: Tolerances) -> WholeTree:
        grid, scale, solver = self._grid, self._scale, self._settings.solver
        stocks = grid.initial_stock / scale.stock, grid.max_stock / scale.stock
        if solver == "highs":
            return HighsTree(self._scaled, stocks, tolerances)
        from suls.methods.extensive.pyomo_tree import PyomoTree

        return PyomoTree(self._scaled, stocks, tolerances, solver)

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

    def _round_of_inequalities(self, point: Floats) -> Rows:
        """Every violated path inequality, and the worst tree ones: all would swamp the LP."""
        from suls.relaxation import kernels
        from suls.relaxation.inequalities import paths, trees

        tree = self._scaled
        violation = self._grid.tolerance(self._settings.violation) / self._scale.stock
        solution = LpSolution(tree.parent, tree.demand[None, :], point[None, :], violation)
        found = trees.separate(solution, "exact")
        worst = (-kernels.violations(*found, point, 0)).argsort(kind="stable")[:TREE_ROWS_PER_ROUND]
        return paths.separate(solution).join(Rows(*kernels.take_rows(*found, worst)))
