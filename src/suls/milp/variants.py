"""MILPs that differ in a few numbers, as a stage's outcomes do."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats, Ints
from suls.milp.milp import Milp
from suls.milp.outliers import ENDLESS, FAR, Outliers, relaxation
from suls.milp.solvers import Backend

# The parts of a MILP that a solver is sent together.
PARTS = (("cost",), ("lower", "upper"), ("least", "most"), ("values",))
MOST_COMPARED = 500  # Each with each.


class Variants:
    """They must have the same `pattern`. Each may be the start of a larger MILP."""

    def __init__(self, milps: Sequence[Milp]) -> None:
        self.constants = [milp.constant for milp in milps]
        self.have_outliers = any(Outliers(milp, ENDLESS).rest is not milp for milp in milps)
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

    @property
    def differ_in_limits_alone(self) -> bool:
        """Then a basis that is optimal for one is a good start for the dual simplex on another."""
        return not self._places.keys() & {"cost", "values"}

    def applied(self, milp: Milp, variant: int) -> Milp:
        """`milp`, which starts with any of the variants, made to start with this one."""
        parts = {name: getattr(milp, name).copy() for name in self._places}
        for name, part in parts.items():
            part[self._places[name]] = self._numbers[name][variant]
        return milp.with_numbers(constant=self.constants[variant], **parts)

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


class VariedLp:
    """The LP relaxation of a `milp` that starts with the first of some `variants`."""

    def __init__(self, milp: Milp, variants: Variants) -> None:
        self.milp, self.variants = milp, variants
        self.lp = relaxation(milp)
        # Whether `lp` cannot simply be sent their differences.
        self.needs_care = (
            variants.have_outliers or self.lp.without_limits_from(ENDLESS) is not self.lp
        )
        self.has_huge_entries = variants.have_outliers or Outliers(milp).has_huge

    def exactly(self, variant: int) -> Milp:
        """Right even where it `needs_care`."""
        return relaxation(self.variants.applied(self.milp, variant))


def in_order_of_likeness(milps: Sequence[Milp]) -> list[int]:
    """Each is followed by the nearest one left, since a warm solve then takes the fewest steps."""
    numbers = np.array([milp.numbers() for milp in milps]).clip(-FAR, FAR)
    numbers = numbers[:, (numbers != numbers[0]).any(axis=0)]
    by_sum = numbers.sum(axis=1).argsort(kind="stable")
    if len(milps) > MOST_COMPARED:
        return list(by_sum.tolist())
    order, is_left = [int(by_sum[0])], np.ones(len(milps), bool)
    while len(order) < len(milps):
        is_left[order[-1]] = False
        distances = abs(numbers - numbers[order[-1]]).sum(axis=1)
        order.append(int(np.where(is_left, distances, np.inf).argmin()))
    return order
