"""A macro-stage's cuts and the LP relaxations of its subproblems."""

from collections.abc import Sequence

import highspy
import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.problem.cut import Cut, CutSet, ReluCut
from suls.problem.grid import Grid
from suls.problem.scale import Scale
from suls.problem.subtree import expand
from suls.relaxation import kernels
from suls.relaxation.inequalities import Separator
from suls.relaxation.kinks import cplex_slopes
from suls.relaxation.lazy_lp import Relaxation, Round
from suls.relaxation.rows import Rows

# A call to HiGHS has a fixed cost, so small subproblems share one LP of about this many nodes.
# Larger shared LPs are slower.
NODES_PER_LP = 250


class MacroStage:
    """ψ is `cuts`, a `Cut` to a line, and `relu_cuts`, which no LP holds.

    Stocks, slopes and cuts are in the grid's units and the user's money; the LPs are scaled.
    """

    def __init__(
        self,
        solver: highspy.Highs | None,
        grid: Grid,
        scale: Scale,
        stages: range,
        violation: float,
    ) -> None:
        self.scale = scale
        self.stages = stages
        self.probability = grid.stages[stages[0]].probability
        self.cuts = np.empty((0, 2 + grid.bits))
        self._unit_cut = Cut(scale.money, scale.slope, np.full(grid.bits, scale.money)).to_array()
        self.relaxations: list[Relaxation] = []
        self.relu_cuts: dict[ReluCut, None] = {}
        if solver and stages.start > 0:  # The first macro-stage gives no cut.
            trees = [scale.tree(expand(grid, stages, r)) for r in range(len(self.probability))]
            count = max(NODES_PER_LP // trees[0].size, 1)
            has_future = stages.stop < len(grid.stages)
            self.relaxations = [
                Relaxation(
                    solver, trees[first : first + count], has_future, violation / scale.stock
                )
                for first in range(0, len(trees), count)
            ]

    @property
    def inequalities(self) -> int:
        return sum(relaxation.pool.size for relaxation in self.relaxations)

    @property
    def cut_set(self) -> CutSet:
        return CutSet(self.cuts, np.array(list(self.relu_cuts)).reshape(-1, 4))

    def add_cut(self, cut: Cut | ReluCut) -> bool:
        """Add a cut to ψ unless it is there already. Returns whether it was new."""
        if isinstance(cut, ReluCut):
            is_new, self.relu_cuts[cut] = cut not in self.relu_cuts, None
            return is_new
        line = cut.to_array()
        if (abs(self.cuts - line) <= 1e-9 * (self._unit_cut + abs(line))).all(axis=1).any():
            return False
        self.cuts = np.vstack((self.cuts, line))
        return True

    def slopes(
        self,
        stock: float,
        rounds: Sequence[Round],
        clock: Clock,
        as_cplex: bool = False,
        own: Separator | None = None,
    ) -> Floats:
        """Each realization's dual of the copy constraint, after these rounds of separation."""
        stock, cuts = stock / self.scale.stock, self.scale.cuts(self.cuts)
        slopes = []
        for lp in self.relaxations:
            at_kinks = cplex_slopes(lp, stock, bool(rounds)) if as_cplex else np.nan
            duals = lp.slopes(stock, cuts, rounds, clock, own)
            slopes.append(np.where(np.isnan(at_kinks), duals, at_kinks))
        return self.scale.slope * np.concatenate(slopes or [np.empty(0)])

    def pool(self, realization: int, skip: int) -> Rows:
        """One realization's inequalities, scaled and in its own columns, less the first `skip`.

        A user's are left out, since a wrong one in a MILP would make a bound false.
        """
        index, tree = divmod(realization, len(self.relaxations[0].trees))
        pool, width = self.relaxations[index].pool, self.relaxations[index].layout.width
        own = (pool.columns[pool.starts[:-1]] // width == tree).nonzero()[0]
        own = own[~np.isin(own, self.relaxations[index].unchecked)]
        rows = Rows(*kernels.take_rows(*pool, own[skip:]))
        return rows._replace(columns=rows.columns % width)
