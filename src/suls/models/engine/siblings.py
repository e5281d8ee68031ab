"""Subtrees that differ in a few numbers, and the one MILP with cuts that they share."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Ints
from suls.milp.milp import Copies, Milp, Row
from suls.milp.variants import Variants, VariedLp
from suls.models.engine.future import Future
from suls.models.tree import Tree

NOISE = 1e-11  # A slope this small is a 0 with the rounding of an LP's duals.


class Siblings:
    """`futures` has the ψ after each of a tree's leaves. It is empty at the horizon's end.

    `leaves` has, for each ψ, the places among a tree's leaves of those that it follows. `rows` are
    more than the trees' own, and their list may grow.
    """

    def __init__(
        self, trees: Sequence[Tree], futures: Sequence[Future], rows: list[Row] | None = None
    ) -> None:
        self._tree = tree = trees[0]
        self.futures, self.rows = futures, [] if rows is None else rows
        self.variants = Variants([one.milp for one in trees])
        self.leaves: dict[Future, list[int]] = {}
        for place, future in enumerate(futures):
            self.leaves.setdefault(future, []).append(place)
        self._milp, self._lps = tree.milp, VariedLp(tree.milp, self.variants)
        self._row_count = 0
        self._version = self._layout = -1
        # For each ψ: how many of its lines the MILP has, and at each leaf the columns they use.
        self._line_counts: dict[Future, int] = {}
        self._line_columns: dict[Future, Ints] = {}

    @property
    def version(self) -> int:
        return sum(future.version for future in self.leaves)

    @property
    def milp(self) -> Milp:
        """The first tree with the present cuts. New rows go to its end, to keep a solver warm."""
        if self._version != (version := self.version):
            if self._layout != (layout := sum(future.layout for future in self.leaves)):
                self._lay_out()
            for future in self.leaves:
                self._add_new_lines(future)
            self._version, self._layout = version, layout
        if new_rows := self.rows[self._row_count :]:
            self._milp, self._row_count = self._milp.with_rows(new_rows), len(self.rows)
        return self._milp

    @property
    def lps(self) -> VariedLp:
        if self._lps.milp is not (milp := self.milp):
            self._lps = VariedLp(milp, self.variants)
        return self._lps

    def _lay_out(self) -> None:
        tree, self._milp = self._tree, self._tree.milp.with_rows(self.rows)
        self._row_count = len(self.rows)
        for future, places in self.leaves.items():
            states, first = tree.leaving_columns[places], self._milp.size
            copies = Copies(future.columns, states, tree.chance[tree.leaves[places]])
            self._milp = self._milp.with_copies([copies])
            own = np.arange(first, self._milp.size).reshape(len(places), -1)
            used = 1 + future.lines.bit_slopes.shape[1] * future.has_bits
            self._line_columns[future] = np.hstack((states, own[:, :used]))
            self._line_counts[future] = 0

    def _add_new_lines(self, future: Future) -> None:
        """θ - slopes · x - bit slopes · u ≥ intercept, at each leaf."""
        columns, first = self._line_columns[future], self._line_counts[future]
        intercepts, slopes, bit_slopes = (part[first:] for part in future.lines)
        if not (count := len(intercepts)):
            return
        rows = np.hstack((-slopes, np.ones((count, 1)), -bit_slopes))[:, : columns.shape[1]]
        rows[abs(rows) < NOISE] = 0.0
        self._milp = self._milp.with_matrix(
            rows.repeat(len(columns), axis=0),
            intercepts.repeat(len(columns)),
            columns=np.tile(columns, (count, 1)),
        )
        self._line_counts[future] += count
