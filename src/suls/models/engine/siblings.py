"""Subtrees that differ in a few numbers, and the one MILP with cuts that they share."""

from collections.abc import Mapping, Sequence

import numpy as np

from suls.arrays import Ints
from suls.milp.milp import Milp, Row
from suls.milp.variants import Variants, VariedLp
from suls.models.engine.future import Future
from suls.models.tree import Tree


class Siblings:
    """`futures` has the ψ for each of a tree's `lasts`. It is empty at the horizon's end.

    `rows` are more than the trees' own, and their list may grow.
    """

    def __init__(
        self, trees: Sequence[Tree], futures: Mapping[int, Future], rows: list[Row] | None = None
    ) -> None:
        self._tree = tree = trees[0]
        self.futures, self.rows = futures, [] if rows is None else rows
        self.variants = Variants([one.milp for one in trees])
        self._milp, self._lps = tree.milp, VariedLp(tree.milp, self.variants)
        self._row_count = 0
        self._version = self._layout = -1
        # For each ψ: how many of its lines the MILP has, and at each leaf the columns they use.
        self._line_counts: dict[Future, int] = {}
        self._line_columns: dict[Future, Ints] = {}

    @property
    def version(self) -> int:
        return sum(future.version for future in self.futures.values())

    @property
    def milp(self) -> Milp:
        """The first tree with the present cuts. New rows go to its end, to keep a solver warm."""
        if self._version != (version := self.version):
            if self._layout != (layout := sum(future.layout for future in self.futures.values())):
                self._lay_out()
            for future in self.futures.values():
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
        for last, future in self.futures.items():
            copies, first = tree.copies_at_leaves(future.without_lines, last), self._milp.size
            self._milp = self._milp.with_copies([copies])
            own = np.arange(first, self._milp.size).reshape(len(copies.inputs), -1)
            bits = own[:, : future.held.code.size * future.held.has_bits]
            self._line_columns[future], self._line_counts[future] = (
                np.hstack((copies.inputs, bits)),
                0,
            )

    def _add_new_lines(self, future: Future) -> None:
        """At each of its leaves."""
        columns = self._line_columns[future]
        rows, intercepts = future.held.line_rows(self._line_counts[future])
        if not (count := len(intercepts)):
            return
        self._milp = self._milp.with_matrix(
            rows.repeat(len(columns), axis=0),
            intercepts.repeat(len(columns)),
            columns=np.tile(columns, (count, 1)),
        )
        self._line_counts[future] += count
