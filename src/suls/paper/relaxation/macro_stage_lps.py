"""The LP relaxations of a macro-stage's subproblems."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import SolverError
from suls.instance.scale import Scale
from suls.paper.grid import Grid
from suls.paper.relaxation import kernels
from suls.paper.relaxation.inequalities import Separator
from suls.paper.relaxation.kinks import cplex_slopes
from suls.paper.relaxation.lazy_lp import Relaxation
from suls.paper.relaxation.own_inequalities import OwnInequalities
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import expand
from suls.sddip.trial import Relaxed

# A call to HiGHS has a fixed cost, so small subproblems share one LP of about this many nodes.
# Larger shared LPs are slower.
NODES_PER_LP = 250


class LpRules(NamedTuple):
    """What all the LPs of a run share. `violation` is the least that counts, in stock units."""

    solver: highspy.Highs
    clock: Clock
    families: Mapping[str, Separator]
    own: OwnInequalities | None
    violation: float
    as_cplex: bool


class MacroStageLps:
    """Stocks, slopes and cuts are in the grid's units and the user's money; the LPs are scaled."""

    def __init__(self, grid: Grid, scale: Scale, stages: range, rules: LpRules) -> None:
        self._scale, self._rules = scale, rules
        realizations = range(len(grid.stages[stages[0]].probability))
        trees = [expand(grid, stages, r).scaled(scale) for r in realizations]
        count = max(NODES_PER_LP // trees[0].size, 1)
        has_future, violation = stages.stop < len(grid.stages), rules.violation / scale.stock
        self.relaxations = [
            Relaxation(rules.solver, trees[first : first + count], has_future, violation)
            for first in range(0, len(trees), count)
        ]

    @property
    def inequalities(self) -> int:
        return sum(relaxation.pool.size for relaxation in self.relaxations)

    def relax(self, stock: float, cuts: Floats, names: Sequence[Sequence[str]]) -> Relaxed:
        """Each realization's LP, after these rounds of separation."""
        rules, slopes, values, is_proven = self._rules, [], [], []
        stock, cuts = stock / self._scale.stock, self._scale.cuts(cuts)
        rounds = [[rules.families[name] for name in families] for families in names]
        if rules.own and not rounds:
            rounds = [[]]  # Level 0 gets a round for the user's family alone.
        for lp in self.relaxations:
            at_kinks = cplex_slopes(lp, stock, bool(rounds)) if rules.as_cplex else np.nan
            try:
                duals = lp.slopes(stock, cuts, rounds, rules.clock, rules.own)
            except SolverError as error:
                if rules.own and "infeasible" in str(error):
                    raise rules.own.left_no_solution() from None
                raise
            slopes.append(np.where(np.isnan(at_kinks), duals, at_kinks))
            values.append(lp.values(stock))
            is_proven.append(np.isnan(at_kinks) & np.full(len(duals), not lp.unchecked))
        return Relaxed(
            slopes=np.concatenate(slopes, dtype=np.float64)[:, None] * self._scale.slope,
            values=np.concatenate(values) * self._scale.money,
            is_proven=np.concatenate(is_proven),
            is_exact=np.zeros(sum(map(len, slopes)), bool),
        )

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
