"""A MILP as arrays, which grows by columns, by rows and by copies of another."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from suls.arrays import Floats, Ints, floor_log2

COLUMN_PARTS = ("cost", "lower", "upper", "integer")
ROW_PARTS, ENTRY_PARTS = ("lengths", "least", "most"), ("columns", "values")
# A row of cuts is scaled down to the second, as far as that leaves its least entry at the first.
FLATTEST, STEEPEST = 2.0**-20, 2.0**10

_no_numbers: Any = partial(np.empty, 0, float)
_no_indices: Any = partial(np.empty, 0, int)
_no_flags: Any = partial(np.empty, 0, bool)


class Row(NamedTuple):
    """`least` ≤ the sum of the `terms`, which give a number for some columns, ≤ `most`."""

    terms: dict[int, float]
    least: float
    most: float = math.inf


class Solution(NamedTuple):
    """`bound` is proven. Only an LP has `reduced_costs`, and the `duals` of its rows."""

    bound: float = -math.inf
    point: Floats | None = None
    is_optimal: bool = False
    reduced_costs: Floats | None = None
    duals: Floats | None = None


@dataclass(frozen=True, eq=False)
class Milp:
    """Minimise `cost` · x + `constant`, with each row from `least` to `most`.

    The rows' entries follow one another in `columns` and `values`, `lengths` at a time.
    """

    cost: Floats = field(default_factory=_no_numbers)
    lower: Floats = field(default_factory=_no_numbers)
    upper: Floats = field(default_factory=_no_numbers)
    integer: NDArray[np.bool_] = field(default_factory=_no_flags)
    lengths: Ints = field(default_factory=_no_indices)
    columns: Ints = field(default_factory=_no_indices)
    values: Floats = field(default_factory=_no_numbers)
    least: Floats = field(default_factory=_no_numbers)
    most: Floats = field(default_factory=_no_numbers)
    constant: float = 0.0

    @property
    def size(self) -> int:
        return len(self.cost)

    @cached_property
    def entry_rows(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def starts(self) -> Ints:
        """The first entry of each row, and last the number of entries."""
        return np.concatenate(([0], self.lengths.cumsum()))

    @property
    def pattern(self) -> tuple[bytes, ...]:
        """All of it but its numbers."""
        return self.lengths.tobytes(), self.columns.tobytes(), self.integer.tobytes()

    def each_row(self) -> Iterator[tuple[list[int], list[float]]]:
        """Its columns and its values."""
        columns, values = self.columns.tolist(), self.values.tolist()
        for start, end in pairwise(self.starts.tolist()):
            yield columns[start:end], values[start:end]

    def levels(self, point: Floats) -> Floats:
        """Of the rows."""
        terms = self.values * point[self.columns]
        return np.bincount(self.entry_rows, terms, len(self.lengths)).astype(np.float64)

    def numbers(self) -> Floats:
        parts = self.cost, self.lower, self.upper, self.values, self.least, self.most
        return np.concatenate(parts)

    def cost_of(self, point: Floats) -> float:
        # Not a dot product, whose rounding would depend on the BLAS library.
        return float((self.cost * point).sum()) + self.constant

    @classmethod
    def side_by_side(cls, parts: Sequence["Milp"]) -> Self:
        """All in one, with nothing to link them."""
        names = *COLUMN_PARTS, *ROW_PARTS, *ENTRY_PARTS
        joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        firsts = np.cumsum([0, *(part.size for part in parts[:-1])])
        joined["columns"] += np.repeat(firsts, [len(part.values) for part in parts])
        return cls(**joined, constant=sum(part.constant for part in parts))

    def in_place_of(self, parts: Sequence["Milp"]) -> Iterator["Milp"]:
        """The parts that were set side by side, each with the numbers that its rows now have."""
        entry = row = 0
        for part in parts:
            entries, rows = (
                slice(entry, entry + len(part.values)),
                slice(row, row + len(part.least)),
            )
            least, most = self.least[rows], self.most[rows]
            yield replace(part, values=self.values[entries], least=least, most=most)
            entry, row = entries.stop, rows.stop

    def with_numbers(self, **changes: Any) -> Self:
        """Other costs, bounds, sides or values in the same places. It is quicker than `replace`."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        return changed

    def _extended(self, **parts: Any) -> Self:
        joined: dict[str, Any] = {
            name: np.concatenate((getattr(self, name), part), axis=None)
            for name, part in parts.items()
        }
        return replace(self, **joined)

    def with_columns(
        self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike = False
    ) -> Self:
        cost, lower, upper, integer = np.broadcast_arrays(cost, lower, upper, integer)
        return self._extended(cost=cost, lower=lower, upper=upper, integer=integer)

    def with_rows(self, rows: Sequence[Row]) -> Self:
        lengths = np.array([len(row.terms) for row in rows], int)
        columns = np.array([column for row in rows for column in row.terms], int)
        values = np.array([value for row in rows for value in row.terms.values()], float)
        least, most = [row.least for row in rows], [row.most for row in rows]
        return self.with_entries(lengths, columns, values, least, most)

    def with_entries(
        self,
        lengths: Ints,
        columns: ArrayLike,
        values: ArrayLike,
        least: ArrayLike,
        most: ArrayLike = np.inf,
    ) -> Self:
        """More rows, given as this MILP holds its own."""
        least, most = np.full(len(lengths), least), np.full(len(lengths), most)
        return self._extended(
            lengths=lengths, columns=columns, values=values, least=least, most=most
        )

    def with_matrix(
        self,
        matrix: Floats,
        least: Floats | float,
        most: Floats | float = np.inf,
        columns: Ints | None = None,
    ) -> Self:
        """`matrix` has a line for each new row, and a number for each of the `columns` or of all.

        A steep row is scaled down, as far as its least coefficient allows.
        """
        sizes = abs(matrix)
        excess = np.minimum(
            sizes.max(axis=1, initial=0.0) / STEEPEST,
            sizes.min(axis=1, initial=np.inf, where=sizes >= FLATTEST) / FLATTEST,
        )
        units = np.ldexp(1.0, floor_log2(excess.clip(1.0)))
        matrix, least, most = matrix / units[:, None], least / units, most / units
        is_entry = matrix != 0
        places = np.arange(matrix.shape[1]) if columns is None else columns
        places = np.broadcast_to(places, matrix.shape)[is_entry]
        return self.with_entries(is_entry.sum(axis=1), places, matrix[is_entry], least, most)

    def with_copies(self, copies: Sequence["Copies"]) -> Self:
        """Each copy's own columns follow those of the copy before it."""
        added: dict[str, list[Any]] = defaultdict(list)
        size, constant = self.size, self.constant
        for part, inputs, weights in copies:
            count, shared = inputs.shape
            own = size + np.arange(count * (part.size - shared)).reshape(count, -1)
            size, constant = size + own.size, constant + weights.sum() * part.constant
            added["cost"].append(np.outer(weights, part.cost[shared:]))
            added["columns"].append(np.hstack((inputs, own))[:, part.columns])
            for name in ("lower", "upper", "integer"):
                added[name].append(np.tile(getattr(part, name)[shared:], count))
            for name in ("lengths", "values", "least", "most"):
                added[name].append(np.tile(getattr(part, name), count))
        grown = self._extended(
            **{n: np.concatenate(parts, axis=None) for n, parts in added.items()}
        )
        for part, inputs, weights in copies:
            np.add.at(grown.cost, inputs, np.outer(weights, part.cost[: inputs.shape[1]]))
        return replace(grown, constant=constant)

    def after_first(self, columns: int, rows: int) -> Self:
        """What it has more than a MILP that it extends. Its rows still count from column 0."""
        own = {name: getattr(self, name)[columns:] for name in COLUMN_PARTS}
        own |= {name: getattr(self, name)[rows:] for name in ROW_PARTS}
        own |= {name: getattr(self, name)[self.starts[rows] :] for name in ENTRY_PARTS}
        return replace(self, **own)

    def without_rows(self, is_dropped: NDArray[np.bool_]) -> Self:
        kept = {name: getattr(self, name)[~is_dropped] for name in ROW_PARTS}
        kept |= {name: getattr(self, name)[~is_dropped[self.entry_rows]] for name in ENTRY_PARTS}
        return replace(self, **kept)

    def without_entries(self, is_dropped: NDArray[np.bool_]) -> Self:
        kept = ~is_dropped
        lengths = np.bincount(self.entry_rows[kept], minlength=len(self.lengths))
        return replace(self, lengths=lengths, columns=self.columns[kept], values=self.values[kept])

    def without_limits_from(self, size: float) -> Self:
        """Without the bounds and sides that allow so much. If it has none, it is itself."""
        allowed = np.concatenate((-self.lower, self.upper, -self.least, self.most))
        if not ((size <= allowed) & (allowed < np.inf)).any():
            return self
        lower, least = (np.where(end <= -size, -np.inf, end) for end in (self.lower, self.least))
        upper, most = (np.where(end >= size, np.inf, end) for end in (self.upper, self.most))
        return replace(self, lower=lower, upper=upper, least=least, most=most)

    def entered_with(self, state: Floats) -> Self:
        """With the first columns fixed."""
        return self.entered_within(state, state)

    def tilted(self, slopes: Floats) -> Self:
        """With a reward on each of the first columns."""
        cost = self.cost.copy()
        cost[: len(slopes)] -= slopes
        return self.with_numbers(cost=cost)

    def entered_within(self, least: Floats, most: Floats) -> Self:
        """With other bounds on the first columns."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[: len(least)], upper[: len(most)] = least, most
        return self.with_numbers(lower=lower, upper=upper)

    def in_units(self, columns: Floats, rows: Floats) -> Self:
        """The same MILP, where 1 stands for so much in each column and each row."""
        return replace(
            self,
            cost=self.cost * columns,
            lower=self.lower / columns,
            upper=self.upper / columns,
            values=self.values * columns[self.columns] / rows[self.entry_rows],
            least=self.least / rows,
            most=self.most / rows,
        )

    def scaled(self, factor: float) -> Self:
        return replace(self, cost=factor * self.cost, constant=factor * self.constant)


class Copies(NamedTuple):
    """A copy of `part` for each of the `weights`, which multiply its costs.

    A copy's first columns are not its own, but those that its line of `inputs` names.
    """

    part: Milp
    inputs: Ints
    weights: Floats
