"""A solver's model that follows ours, and is sent only what has changed."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.milp.milp import Milp
from suls.milp.solvers import Backend

# More coefficients than this are quicker to send as new rows than one by one.
MOST_EDITS = 64


class Mirror:
    """`held` is what the `backend` has. Whoever changes the one must change the other."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.held: Milp | None = None

    def hold(self, milp: Milp) -> None:
        held, self.held = self.held, None  # In case the solver fails halfway.
        if held is None or 2 * (rows := _shared_rows(held, milp)) < len(milp.lengths):
            self.backend.load(milp)
        else:
            columns = min(held.size, milp.size)
            self._drop_rest(held, columns, rows)
            self._update(held, milp, columns, rows)
            if columns < milp.size or rows < len(milp.lengths):
                self.backend.extend(milp.after_first(columns, rows))
        self.held = milp

    def drop_rows(self, is_dropped: np.ndarray) -> None:
        """Unlike `hold`, it keeps the rows after them in the solver, and with them its basis."""
        assert self.held
        self.backend.drop_rows(np.flatnonzero(is_dropped))
        self.held = self.held.without_rows(is_dropped)

    def _drop_rest(self, held: Milp, columns: int, rows: int) -> None:
        if rows < len(held.lengths):
            self.backend.drop_rows(np.arange(rows, len(held.lengths)))
        if columns < held.size:
            self.backend.drop_columns(np.arange(columns, held.size))

    def _update(self, held: Milp, milp: Milp, columns: int, rows: int) -> None:
        """The first `columns` and `rows`, which the two have in common but for their numbers."""
        backend = self.backend
        if len(at := _changed(columns, (held.cost, milp.cost))):
            backend.set_costs(at, milp.cost[at])
        if len(at := _changed(columns, (held.lower, milp.lower), (held.upper, milp.upper))):
            backend.set_bounds(at, milp.lower[at], milp.upper[at])
        if len(at := _changed(rows, (held.least, milp.least), (held.most, milp.most))):
            backend.set_sides(at, milp.least[at], milp.most[at])
        if held.values is not milp.values and len(
            at := _changed(milp.starts[rows], (held.values, milp.values))
        ):
            backend.set_entries(milp.entry_rows[at], milp.columns[at], milp.values[at])


_NONE = np.empty(0, np.int64)


def _changed(count: int, *pairs: tuple[Floats | Ints, Floats | Ints]) -> Ints:
    """The places among the first `count` at which any pair differs."""
    differences = [old[:count] != new[:count] for old, new in pairs if old is not new]
    return np.logical_or.reduce(differences).nonzero()[0] if differences else _NONE


def _shared_rows(held: Milp, milp: Milp) -> int:
    """How many of the first rows have the same columns in both, and nearly the same values."""
    rows = min(len(held.lengths), len(milp.lengths))
    if held.values is milp.values and held.columns is milp.columns and held.lengths is milp.lengths:
        return rows
    rows = int(_changed(rows, (held.lengths, milp.lengths)).min(initial=rows))
    entries = int(milp.starts[rows])
    first_other = _changed(entries, (held.columns, milp.columns)).min(initial=entries)
    if len(edits := _changed(first_other, (held.values, milp.values))) > MOST_EDITS:
        first_other = edits[0]
    return rows if first_other == entries else int(milp.entry_rows[first_other])
