"""An LP relaxation whose inequalities and cuts enter only when violated."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.problem.subtree import Subtree
from suls.relaxation import kernels
from suls.relaxation.model import Layout
from suls.relaxation.rows import Rows
from suls.relaxation.separation import Round, separate
from suls.relaxation.warm_lp import Start, WarmLp

# Solving a little above the stock picks the right-hand slope at a kink. The step is too small
# to make an inequality count as violated.
NUDGE = 1e-4
# An iteration may outlast the clock by this many seconds, so that most runs end on a whole one.
GRACE = 2.0
REMEMBERED_STOCKS = 64
REMEMBERED_COLUMNS = 200_000
# Most violated rows are satisfied once the worst few have entered, so they enter in batches.
BATCH_ENTRIES_PER_NODE = 10
# As a start, a solution loses as much by each later one as by this share of a demand in stock.
AGEING = 0.025
MAX_ROUNDS = 200


class Solution(NamedTuple):
    """An optimal point, its duals, and the size of the pool that it satisfied."""

    point: Floats
    slopes: Floats
    pool_size: int
    start: Start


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

    def slopes(self, stock: float, cuts: Floats, rounds: Sequence[Round], clock: Clock) -> Floats:
        """Algorithm 1: solve, then separate and solve in each round. Returns the copy duals."""
        known = self._solutions.get(stock)
        wanted, pending = Rows.empty(), list(rounds)
        # Rows are only ever added, so an old solution that violates none is still optimal.
        if known and not self._violated(known.point, cuts, known.pool_size).size:
            while pending and not wanted.size:
                wanted = self._separate(known.point, cuts, pending.pop(0))
            if not wanted.size:
                return self._remember(stock, known._replace(pool_size=self.pool.size))

        # The nudge must not pass the largest stock that the bits can spell.
        most = (2**self.layout.bits - 1) * self.trees[0].unit if self.layout.bits else np.inf
        # Rows separated at the old solution belong with its basis.
        self._lp.open(
            min(stock + NUDGE, most), known.start if known and wanted.size else self._start(stock)
        )
        point = self._optimise(wanted, cuts, clock)
        while pending and point is not None:
            wanted = self._separate(point, cuts, pending.pop(0))
            if wanted.size:
                point = self._optimise(wanted, cuts, clock)
        if point is None:
            # Any slope gives a valid cut, so an unfinished LP costs strength alone.
            return known.slopes if known else np.zeros(len(self.trees))
        slopes, start = self._lp.close()
        return self._remember(stock, Solution(point, slopes, self.pool.size, start))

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

    def _separate(self, point: Floats, cuts: Floats, sought: Round) -> Rows:
        """Add a round of inequalities to the pool, and return the first batch of them."""
        first, lines = self.pool.size, point.reshape(len(self.trees), -1)
        shape = self.trees[0]
        found = separate(shape.parent, self._demand, lines, sought, self._violation, shape.unit)
        self.pool = self.pool.extend(found)
        return self._violated(point, cuts, first) if found.size else found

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
        starts = self._lp.export([known.start for known in self._solutions.values()])
        return state | self.pool.export("pool") | starts

    def restore(self, state: ArrayBundle) -> None:
        width = len(self.trees) * self.layout.width
        self.pool = Rows.restore(state, "pool", width)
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
