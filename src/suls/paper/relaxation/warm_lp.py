"""An LP that is solved again and again, as rows come and go."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.errors import SolverError
from suls.milp import highs
from suls.paper.relaxation import kernels, model
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree

# Up to this many non-zeros, added rows cost less to keep than to find again.
KEPT_ENTRIES = 1500
# Scaling and exact steepest-edge weights take longer to set up than a warm solve does. They are
# for a second attempt, which starts afresh.
FAST = {"simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}
SAFE = {"simplex_scale_strategy": 2, "simplex_dual_edge_weight_strategy": 2}


class Start(NamedTuple):
    """Where a visit ended: the added rows worth keeping, and its basis."""

    rows: Rows
    basis: highspy.HighsBasis


def new_solver() -> highspy.Highs:
    """A solver for all of a run's LPs: one each would hold on to hundreds of megabytes."""
    solver = highs.new_solver()
    highs.set_options(solver, presolve="off", **FAST)
    return solver


class WarmLp:
    """A visit is `open`, any number of `solve`, then `close`.

    Nothing inside HiGHS passes from one visit to the next, only a `Start`. So a saved run
    continues with the very same pivots.
    """

    def __init__(
        self, solver: highspy.Highs, trees: Sequence[Subtree], layout: model.Layout
    ) -> None:
        self._solver = solver
        self._base = model.build(trees, layout).getLp()
        self._scale = model.objective_scale(trees[0])
        self.costs = np.reshape(self._base.col_cost_, (len(trees), -1)) / self._scale
        self._layout = layout
        self._copies = (np.arange(len(trees)) * layout.width + layout.z).astype(np.int32)

    def open(self, entering_stock: float, start: Start | None) -> None:
        solver = self._solver
        highs.check(solver.passModel(self._base))
        bounds = np.full(len(self._copies), entering_stock)
        highs.check(solver.changeColsBounds(len(bounds), self._copies, bounds, bounds))
        self._added = start.rows if start else Rows.empty()
        if start:
            model.add_rows(solver, start.rows)
            highs.check(solver.setBasis(start.basis))

    def solve(self, rows: Rows, seconds: float) -> Floats | None:
        """Add `rows` and return an optimal point. None ends the visit: time ran out."""
        solver = self._solver
        model.add_rows(solver, rows)
        self._added = self._added.join(rows)
        # For an LP the limit applies to the total time of all solves.
        limit = solver.getRunTime() + seconds
        try:
            return self._run(limit)
        except SolverError:
            solver.clearSolver()
            highs.set_options(solver, **SAFE)
            try:
                return self._run(limit)
            finally:
                highs.set_options(solver, **FAST)

    def _run(self, limit: float) -> Floats | None:
        if not highs.run(self._solver, limit):
            return None
        self._solution = self._solver.getSolution()
        if not self._solution.dual_valid:
            raise SolverError("HiGHS gave no duals")
        return np.array(self._solution.col_value, dtype=np.float64)

    def close(self) -> tuple[Floats, Start]:
        """End a visit. Returns the duals of the copy constraints, and a start for later ones."""
        duals = self._solution.col_dual[self._layout.z :: self._layout.width]
        rows, first = self._added, self._base.num_row_
        if len(rows.values) > KEPT_ENTRIES:
            # Only tight rows stay: keeping the nearly tight ones too is slower.
            # HiGHS lists a basic row i as -1 - i. The basis survives the removal of such rows.
            _, variables = self._solver.getBasicVariables()  # type: ignore[attr-defined]
            basic = np.sort(-1 - variables)
            idle = basic[basic >= first]
            highs.check(self._solver.deleteRows(len(idle), idle))
            kept = np.delete(np.arange(rows.size), idle - first)
            rows = Rows(*kernels.take_rows(*rows, kept))
        return np.array(duals, dtype=np.float64) / self._scale, Start(rows, self._solver.getBasis())

    def export(self, starts: Sequence[Start]) -> ArrayBundle:
        rows, statuses = Rows.empty(), []
        for start in starts:
            rows = rows.join(start.rows)
            statuses += [status.value for status in start.basis.col_status + start.basis.row_status]
        counts = np.array([start.rows.size for start in starts], np.int64)
        return rows.export("start") | {"start_sizes": counts, "bases": np.array(statuses, np.int8)}

    def restore(self, state: ArrayBundle) -> list[Start]:
        columns, starts = self._base.num_col_, []
        rows = Rows.restore(state, "start", columns)
        statuses = list(map(highspy.HighsBasisStatus, state["bases"].tolist()))
        remaining = np.arange(rows.size)
        for count in state["start_sizes"].tolist():
            own, remaining = remaining[:count], remaining[count:]
            end = columns + self._base.num_row_ + count
            if len(own) != count or len(statuses) < end:
                raise ValueError("a stored basis does not fit its LP")
            basis = highspy.HighsBasis()
            basis.col_status, basis.row_status = statuses[:columns], statuses[columns:end]
            basis.valid, basis.alien = True, False
            del statuses[:end]
            starts.append(Start(Rows(*kernels.take_rows(*rows, own)), basis))
        return starts
