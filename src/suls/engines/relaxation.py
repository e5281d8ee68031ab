"""The LP relaxations that give the slopes of the cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.engines import lp_kernels
from suls.engines.highs import Layout
from suls.engines.rows import Rows
from suls.engines.separation import separate
from suls.engines.warm_lp import WarmLp
from suls.problem.subtree import Subtree

# Solving a little above the stock picks the right-hand slope at a kink. The step is too small
# to make an inequality count as violated.
NUDGE = 1e-4
# An iteration may outlast the clock by this many seconds, so that most runs end on a whole one.
GRACE = 2.0
REMEMBERED_STOCKS = 64
REMEMBERED_COLUMNS = 200_000
# Most violated rows are satisfied once the worst few have entered, so they enter in batches.
BATCH_ENTRIES_PER_NODE = 4
MAX_ROUNDS = 200


class Solution(NamedTuple):
    """An optimal point, its duals, and the size of the pool that it satisfied."""

    point: Floats
    slopes: Floats
    pool_size: int


class Relaxation:
    """The relaxed subproblems of some realizations of a macro-stage, side by side in one LP.

    They have every inequality of the pool φ, and every cut at every leaf. The LP holds only the
    rows that were tight lately; the others enter when violated.
    """

    def __init__(
        self, solver: highspy.Highs, trees: Sequence[Subtree], has_future: bool, violation: float
    ) -> None:
        self.trees = trees
        self.pool = Rows.empty()
        self._solver = solver
        self._demand = np.array([tree.demand for tree in trees])
        self._violation = violation
        self._lay_out(Layout(trees[0].size, len(trees[0].leaves) if has_future else 0))

    def _lay_out(self, layout: Layout) -> None:
        self.layout = layout
        self._lp = WarmLp(self._solver, self.trees, layout)
        self._solutions: dict[float, Solution] = {}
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

    def slopes(self, stock: float, cuts: Floats, level: int, clock: Clock) -> Floats:
        """Algorithm 1: solve, separate once, solve again. Returns the copy constraints' duals."""
        known = self._solutions.pop(stock, None)
        wanted, separated = Rows.empty(), False
        # Rows are only ever added, so an old solution that violates none is still optimal.
        if known and not self._violated(known.point, cuts, known.pool_size).size:
            wanted, separated = self._separate(known.point, cuts, level), True
            if not wanted.size:
                return self._remember(stock, known.point, known.slopes)

        self._lp.open(stock + NUDGE)
        point = self._optimise(wanted, cuts, clock)
        if point is not None and not separated:
            wanted = self._separate(point, cuts, level)
            point = self._optimise(wanted, cuts, clock) if wanted.size else point
        if point is None:
            # Any slope gives a valid cut, so an unfinished LP costs strength alone.
            return known.slopes if known else np.zeros(len(self.trees))
        return self._remember(stock, point, self._lp.close(point))

    def _optimise(self, wanted: Rows, cuts: Floats, clock: Clock) -> Floats | None:
        point = None
        for _ in range(MAX_ROUNDS):
            point = self._lp.solve(wanted, clock.remaining(GRACE))
            if point is None or not (wanted := self._violated(point, cuts, 0)).size:
                break
        return point

    def _separate(self, point: Floats, cuts: Floats, level: int) -> Rows:
        """Add a round of inequalities to the pool, and return the first batch of them."""
        first, lines = self.pool.size, point.reshape(len(self.trees), -1)
        found = separate(self.trees[0].parent, self._demand, lines, level, self._violation)
        self.pool = self.pool.join(found)
        return self._violated(point, cuts, first) if found.size else found

    def _violated(self, point: Floats, cuts: Floats, first: int) -> Rows:
        """A batch of violated rows: cuts, and the worst in the pool from row `first` on."""
        bits = self.layout.bits
        cut_rows = Rows(*lp_kernels.violated_cuts(cuts, point, self._leaf_columns, bits))
        shortfall = lp_kernels.violations(*self.pool, point, first)
        # Well below the nudge, or a row of the pool could not shape the slope at a kink.
        rows = (shortfall > self._violation / 200).nonzero()[0]
        if not len(rows):
            return cut_rows
        rows = first + rows[np.argsort(-shortfall[rows], kind="stable")]
        entries = (self.pool.starts[rows + 1] - self.pool.starts[rows]).cumsum()
        batch = rows[: 20 + entries.searchsorted(BATCH_ENTRIES_PER_NODE * self._demand.size)]
        return Rows(*lp_kernels.take_rows(*self.pool, batch)).join(cut_rows)

    def _remember(self, stock: float, point: Floats, slopes: Floats) -> Floats:
        self._solutions[stock] = Solution(point, slopes, self.pool.size)
        if len(self._solutions) > min(REMEMBERED_STOCKS, 1 + REMEMBERED_COLUMNS // len(point)):
            del self._solutions[next(iter(self._solutions))]
        return slopes

    def export(self) -> ArrayBundle:
        state = {"stock": np.array(list(self._solutions), dtype=np.float64)}
        for name in Solution._fields:
            state[name] = np.array([getattr(known, name) for known in self._solutions.values()])
        return state | self.pool.export("pool") | self._lp.export()

    def restore(self, state: ArrayBundle) -> None:
        width = len(self.trees) * self.layout.width
        self.pool = Rows.restore(state, "pool", width)
        self._lp.restore(state)
        parts = zip(
            state["stock"].tolist(), *(state[name] for name in Solution._fields), strict=True
        )
        for stock, point, slopes, pool_size in parts:
            if point.shape != (width,) or not 0 <= pool_size <= self.pool.size:
                raise ValueError("a stored LP solution does not fit its LP")
            self._solutions[stock] = Solution(point, slopes, int(pool_size))
