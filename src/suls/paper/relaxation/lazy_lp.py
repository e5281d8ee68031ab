"""An LP relaxation whose inequalities and cuts enter only when violated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.paper.relaxation import kernels
from suls.paper.relaxation.inequalities import Separator
from suls.paper.relaxation.model import Layout
from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution
from suls.paper.relaxation.warm_lp import Start, WarmLp
from suls.paper.subtree import Subtree

# Solving a little above the stock picks the right-hand slope at a kink. The step is too small
# to make an inequality count as violated.
NUDGE = 1e-4
# An iteration may outlast the clock by this many seconds, so that most runs end on a whole one.
GRACE = 2.0
REMEMBERED_STOCKS = 64
REMEMBERED_COLUMNS = 200_000
# Most violated rows are satisfied once the worst few have entered, so they enter in batches.
BATCH_ENTRIES_PER_NODE = 10
# Warm-start penalty for each newer solution, as a share of the mean demand.
AGEING = 0.025
MAX_ROUNDS = 200
# The families that are sought at one LP solution.
Round = Sequence[Separator]


class Solution(NamedTuple):
    """An optimal point, its duals, and the size of the pool that it satisfied."""

    point: Floats
    slopes: Floats
    pool_size: int
    start: Start


@dataclass
class _Visit:
    """One call of Algorithm 1. `point` is None once an LP was left unfinished."""

    stock: float
    cuts: Floats
    clock: Clock
    point: Floats | None = None
    is_open: bool = False


class Relaxation:
    """The relaxed subproblems of some realizations of a macro-stage, side by side in one LP.

    They have every inequality of the pool φ, and every cut at every leaf. The LP holds only the
    rows that were tight at a recent visit with a similar stock; the others enter when violated.
    All numbers here are in the solver's units.
    """

    def __init__(
        self, solver: highspy.Highs, trees: Sequence[Subtree], has_future: bool, violation: float
    ) -> None:
        self.trees = trees
        self.pool = Rows.empty()
        self.unchecked: list[int] = []  # The pool's rows from a user's family, which may be wrong.
        self._solver = solver
        self._demand = np.array([tree.demand for tree in trees])
        self._mean_demand = float(self._demand.mean())
        self._violation = violation
        self._lay_out(Layout(trees[0].size, len(trees[0].leaves) if has_future else 0))

    def _lay_out(self, layout: Layout) -> None:
        self.layout = layout
        self._lp = WarmLp(self._solver, self.trees, layout)
        self._solutions: dict[float, Solution] = {}
        self._ease = np.concatenate([_ease_of_moving(tree, layout) for tree in self.trees])
        leaf = np.arange(layout.leaves)
        stocks = layout.stock + self.trees[0].leaves[leaf]
        columns = np.stack((layout.theta + leaf, stocks, layout.first_bit + leaf * layout.bits), 1)
        offsets = np.arange(len(self.trees))[:, None, None] * layout.width
        self._leaf_columns = (columns + offsets).reshape(-1, 3)

    def start_phase_two(self, bits: int) -> None:
        """Write each leaf's stock in bits, on which the cuts may then depend."""
        if self.layout.leaves:
            tree, column = np.divmod(self.pool.columns, self.layout.width)
            self._lay_out(self.layout._replace(bits=bits))
            self.pool = self.pool._replace(columns=tree * self.layout.width + column)

    def slopes(
        self,
        stock: float,
        cuts: Floats,
        rounds: Sequence[Round],
        clock: Clock,
        own: Separator | None = None,
    ) -> Floats:
        """Algorithm 1. Returns each subproblem's dual of the copy constraint."""
        visit = _Visit(stock, cuts, clock)
        self._solve(visit)
        for families in rounds:
            first = self.pool.size
            if visit.point is not None and self._separate(visit.point, families, own):
                self._solve(visit, self._violated(visit.point, cuts, first))
        return self._duals(visit)

    def values(self, stock: float) -> Floats:
        """The height at `stock` of the cuts with the latest `slopes` there, if an LP gave them."""
        if not (known := self._solutions.get(stock)):
            return np.zeros(len(self.trees))
        points = known.point.reshape(len(self.trees), -1)
        nudges = points[:, self.layout.z] - stock
        return np.array((self._lp.costs * points).sum(axis=1) - known.slopes * nudges)

    def _separate(self, point: Floats, families: Round, own: Separator | None) -> bool:
        """Add the inequalities that `point` violates to the pool. Returns whether there are any."""
        shape, lines = self.trees[0], point.reshape(len(self.trees), -1)
        solution = LpSolution(shape.parent, self._demand, lines, self._violation, shape.unit)
        found = reduce(Rows.join, [separate(solution) for separate in families], Rows.empty())
        if len(families) > 1 and len(self.trees) > 1 and found.size:
            subtree = found.columns[found.starts[:-1]] // self.layout.width
            found = Rows(*kernels.take_rows(*found, subtree.argsort(kind="stable")))
        if own:
            first, found = self.pool.size + found.size, found.join(own(solution))
            self.unchecked += range(first, self.pool.size + found.size)
        self.pool = self.pool.extend(found)
        return found.size > 0

    def _solve(self, visit: _Visit, new_rows: Rows | None = None) -> None:
        """Solve the LP with all cuts and the pool, unless its solution is remembered."""
        known = self._solutions.get(visit.stock)
        # Rows are only ever added, so an old solution that violates none is still optimal.
        if known and new_rows is None:
            visit.point = known.point
            if not self._violated(known.point, visit.cuts, known.pool_size).size:
                return
        if not visit.is_open:
            # The nudge must not pass the largest stock that the bits can spell.
            most = (2**self.layout.bits - 1) * self.trees[0].unit if self.layout.bits else np.inf
            # Rows separated at the old solution belong with its basis.
            start = known.start if known and new_rows is not None else self._start(visit.stock)
            self._lp.open(min(visit.stock + NUDGE, most), start)
            visit.is_open = True
        visit.point = self._optimise(
            Rows.empty() if new_rows is None else new_rows, visit.cuts, visit.clock
        )

    def _duals(self, visit: _Visit) -> Floats:
        known = self._solutions.get(visit.stock)
        if visit.point is None:
            # Any slope gives a valid cut, so an unfinished LP costs strength alone.
            return known.slopes if known else np.zeros(len(self.trees))
        if known and not visit.is_open:
            return self._remember(visit.stock, known._replace(pool_size=self.pool.size))
        slopes, start = self._lp.close()
        return self._remember(visit.stock, Solution(visit.point, slopes, self.pool.size, start))

    def _start(self, stock: float) -> Start | None:
        """A change of stock costs pivots, and so do the rows that have come since a visit."""
        if not self._solutions:
            return None
        # New cuts outdate a start at once, so where there are cuts the latest is best.
        ageing = (1.0 if self.layout.leaves else AGEING) * self._mean_demand
        _, nearest = min(
            enumerate(self._solutions), key=lambda s: abs(s[1] - stock) - ageing * s[0]
        )
        return self._solutions[nearest].start

    def _optimise(self, wanted: Rows, cuts: Floats, clock: Clock) -> Floats | None:
        point = None
        for _ in range(MAX_ROUNDS):
            point = self._lp.solve(wanted, clock.remaining(GRACE))
            if point is None or not (wanted := self._violated(point, cuts, 0)).size:
                break
        return point

    def _violated(self, point: Floats, cuts: Floats, first: int) -> Rows:
        """A batch of violated rows: cuts, and the worst in the pool from row `first` on."""
        bits = self.layout.bits
        cut_rows = Rows(*kernels.violated_cuts(cuts, point, self._leaf_columns, bits))
        shortfall = kernels.violations(*self.pool, point, first)
        # Well below the nudge, or a row of the pool could not shape the slope at a kink.
        rows = (shortfall > self._violation / 200).nonzero()[0]
        if not len(rows):
            return cut_rows
        entries = BATCH_ENTRIES_PER_NODE * self._demand.size
        batch = kernels.pick_batch(
            *self.pool, first + rows, shortfall[rows], point, self._ease, entries
        )
        return Rows(*kernels.take_rows(*self.pool, batch)).join(cut_rows)

    def _remember(self, stock: float, solution: Solution) -> Floats:
        """Solutions are kept in order of their last use."""
        self._solutions.pop(stock, None)
        self._solutions[stock] = solution
        if len(self._solutions) > min(REMEMBERED_STOCKS, 1 + REMEMBERED_COLUMNS // len(self._ease)):
            del self._solutions[next(iter(self._solutions))]
        return solution.slopes

    def export(self) -> ArrayBundle:
        state = {"stock": np.array(list(self._solutions), dtype=np.float64)}
        for name in Solution._fields[:-1]:
            state[name] = np.array([getattr(known, name) for known in self._solutions.values()])
        if self.unchecked:
            state["unchecked"] = np.array(self.unchecked)
        starts = self._lp.export([known.start for known in self._solutions.values()])
        return state | self.pool.export("pool") | starts

    def restore(self, state: ArrayBundle) -> None:
        width = len(self.trees) * self.layout.width
        self.pool = Rows.restore(state, "pool", width)
        self.unchecked = list(map(int, state.get("unchecked", ())))
        arrays = (state[name] for name in Solution._fields[:-1])
        parts = zip(state["stock"].tolist(), *arrays, self._lp.restore(state), strict=True)
        for stock, point, slopes, pool_size, start in parts:
            if point.shape != (width,) or not 0 <= pool_size <= self.pool.size:
                raise ValueError("a stored LP solution does not fit its LP")
            self._solutions[stock] = Solution(point, slopes, int(pool_size), start)

    def rescale(self, factor: float) -> None:
        """Multiply the pool's quantities by `factor`, and forget the solutions, which only warm."""
        on_setup = self.pool.columns % self.layout.width // self.layout.nodes == 1
        values = np.where(on_setup, factor * self.pool.values, self.pool.values)
        self.pool = self.pool._replace(lower=factor * self.pool.lower, values=values)
        self._solutions.clear()


def _ease_of_moving(tree: Subtree, layout: Layout) -> Floats:
    """For x and y, the inverse square of their cost, with a floor for those that cost nothing."""
    costs = [cost + cost.mean() / 5 for cost in (tree.production_cost, tree.setup_cost)]
    ease = np.zeros(layout.width)
    ease[: layout.z] = (np.concatenate([tree.probability * cost for cost in costs]) + 1e-12) ** -2
    return ease
