"""An LP that is solved again and again, as rows come and go."""

from collections.abc import Sequence

import highspy
import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.engines import highs, lp_kernels
from suls.engines.rows import Rows
from suls.problem.subtree import Subtree

# An added row leaves the LP once it has had slack at the end of this many visits in a row.
IDLE_VISITS = 2


def new_solver() -> highspy.Highs:
    """A solver for all of a run's LPs: one each would hold on to hundreds of megabytes."""
    solver = highs.new_solver()
    # Scaling and exact steepest-edge weights take longer to set up than a warm solve does.
    highs.set_options(
        solver, presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1
    )
    return solver


class WarmLp:
    """A visit is `open`, any number of `solve`, then `close`.

    Between visits the LP is its added rows and its basis, and nothing inside HiGHS. So a saved
    run continues with the very same pivots.
    """

    def __init__(
        self, solver: highspy.Highs, trees: Sequence[Subtree], layout: highs.Layout
    ) -> None:
        self._solver = solver
        self._base = highs.build(trees, layout).getLp()
        self._scale = highs.objective_scale(trees[0])
        self._layout = layout
        self._copies = (np.arange(len(trees)) * layout.width + layout.z).astype(np.int32)
        self._added = Rows.empty()
        self._idle = np.empty(0, np.int64)
        self._basis = highspy.HighsBasis()

    def open(self, entering_stock: float) -> None:
        solver = self._solver
        highs.check(solver.passModel(self._base))
        bounds = np.full(len(self._copies), entering_stock)
        highs.check(solver.changeColsBounds(len(bounds), self._copies, bounds, bounds))
        highs.add_rows(solver, self._added)
        if self._basis.valid:
            highs.check(solver.setBasis(self._basis))

    def solve(self, rows: Rows, seconds: float) -> Floats | None:
        """Add `rows` and return an optimal point. None ends the visit: HiGHS did not finish."""
        solver = self._solver
        highs.add_rows(solver, rows)
        self._added = self._added.join(rows)
        # For an LP the limit applies to the total time of all solves.
        highs.set_options(solver, time_limit=solver.getRunTime() + seconds)
        solver.run()
        self._solution = solver.getSolution()
        if (
            solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
            and self._solution.dual_valid
        ):
            return np.array(self._solution.col_value, dtype=np.float64)
        self._added, self._idle, self._basis = Rows.empty(), self._idle[:0], highspy.HighsBasis()
        return None

    def close(self, point: Floats) -> Floats:
        """End a visit at its last point, and return the duals of the copy constraints."""
        duals = self._solution.col_dual[self._layout.z :: self._layout.width]
        idle = np.ones(self._added.size, np.int64)
        idle[: len(self._idle)] += self._idle
        idle[lp_kernels.violations(*self._added, point, 0) > -1e-4] = 0
        stale = (idle >= IDLE_VISITS).nonzero()[0]
        if len(stale):
            # A row with slack is basic, so the basis survives its removal.
            rows = (self._base.num_row_ + stale).astype(np.int32)
            highs.check(self._solver.deleteRows(len(rows), rows))
            kept = (idle < IDLE_VISITS).nonzero()[0]
            self._added, idle = Rows(*lp_kernels.take_rows(*self._added, kept)), idle[kept]
        self._idle, self._basis = idle, self._solver.getBasis()
        return np.array(duals, dtype=np.float64) / self._scale

    def export(self) -> ArrayBundle:
        statuses = (
            (self._basis.col_status, self._basis.row_status) if self._basis.valid else ([], [])
        )
        columns, rows = (np.array([int(status) for status in part], np.int8) for part in statuses)
        state: ArrayBundle = {"idle": self._idle, "column_status": columns, "row_status": rows}
        return state | self._added.export("added")

    def restore(self, state: ArrayBundle) -> None:
        self._added = Rows.restore(state, "added", self._base.num_col_)
        self._idle = state["idle"]
        if len(state["column_status"]):
            self._basis.col_status, self._basis.row_status = (
                [highspy.HighsBasisStatus(code) for code in state[part].tolist()]
                for part in ("column_status", "row_status")
            )
            self._basis.valid, self._basis.alien = True, False
