"""MILPs that differ in a few numbers, as a stage's outcomes do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from suls.arrays import Floats, Ints
from suls.milp.milp import Milp
from suls.milp.outliers import Outliers
from suls.milp.solvers import Backend

# The parts of a MILP that a solver is sent together.
PARTS = (("cost",), ("lower", "upper"), ("least", "most"), ("values",))


class Variants:
    """They must have the same `pattern`. Each may be the start of a larger MILP."""

    def __init__(self, milps: Sequence[Milp]) -> None:
        self.constants = [milp.constant for milp in milps]
        self.have_outliers = any(Outliers(milp).rest is not milp for milp in milps)
        # For each part in which they differ: the places, and each variant's numbers there.
        self._places: dict[str, Ints] = {}
        self._numbers: dict[str, Floats] = {}
        for names in PARTS:
            tables = [np.array([getattr(milp, name) for milp in milps]) for name in names]
            places = np.flatnonzero(np.any([table != table[0] for table in tables], axis=(0, 1)))
            for name, table in zip(names, tables, strict=True) if len(places) else ():
                self._places[name], self._numbers[name] = places, table[:, places].copy()
        entries = self._places.get("values", np.empty(0, np.int64))
        self._entries = milps[0].entry_rows[entries], milps[0].columns[entries]

    def applied(self, milp: Milp, variant: int) -> Milp:
        """`milp`, which starts with any of the variants, made to start with this one."""
        parts = {name: getattr(milp, name).copy() for name in self._places}
        for name, part in parts.items():
            part[self._places[name]] = self._numbers[name][variant]
        return replace(milp, constant=self.constants[variant], **parts)

    def send(self, variant: int, backend: Backend) -> None:
        """The same, on a solver's model."""
        places, numbers = self._places, self._numbers
        if "cost" in places:
            backend.set_costs(places["cost"], numbers["cost"][variant])
        if "lower" in places:
            backend.set_bounds(
                places["lower"], numbers["lower"][variant], numbers["upper"][variant]
            )
        if "least" in places:
            backend.set_sides(places["least"], numbers["least"][variant], numbers["most"][variant])
        if "values" in places:
            backend.set_entries(*self._entries, numbers["values"][variant])
