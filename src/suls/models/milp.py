"""A MILP as arrays, which grows by columns, by rows and by copies of another."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from suls.arrays import Floats, Ints

Row = tuple[dict[int, float], float, float]  # A number for some columns, the least and the most.


_no_numbers: Any = partial(np.empty, 0, float)
_no_indices: Any = partial(np.empty, 0, int)
_no_flags: Any = partial(np.empty, 0, bool)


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
        return self._extended(
            lengths=np.array([len(terms) for terms, _, _ in rows], int),
            columns=np.array([column for terms, _, _ in rows for column in terms], int),
            values=[value for terms, _, _ in rows for value in terms.values()],
            least=[least for _, least, _ in rows],
            most=[most for _, _, most in rows],
        )

    def with_matrix(self, matrix: Floats, least: ArrayLike, most: ArrayLike = np.inf) -> Self:
        """`matrix` has a line for each new row, and a number for each column."""
        rows, columns = matrix.nonzero()
        return self._extended(
            lengths=np.bincount(rows, minlength=len(matrix)),
            columns=columns,
            values=matrix[rows, columns],
            least=np.broadcast_to(least, len(matrix)),
            most=np.broadcast_to(most, len(matrix)),
        )

    def with_copies(self, part: "Milp", inputs: Ints, weights: Floats) -> tuple[Self, Ints]:
        """Add a copy of `part` for each of the `weights`, which multiply its costs.

        A copy's first columns are ours, as its line of `inputs` names them, and the others are new.
        Also returns all the columns of each copy.
        """
        copies, shared = inputs.shape
        new = self.size + np.arange(copies * (part.size - shared)).reshape(copies, -1)
        columns, costs = np.hstack((inputs, new)), np.outer(weights, part.cost)
        grown = self._extended(
            cost=costs[:, shared:],
            columns=columns[:, part.columns],
            **{
                name: np.tile(getattr(part, name)[shared:], copies)
                for name in ("lower", "upper", "integer")
            },
            **{
                name: np.tile(getattr(part, name), copies)
                for name in ("lengths", "values", "least", "most")
            },
        )
        np.add.at(grown.cost, inputs, costs[:, :shared])
        return replace(grown, constant=self.constant + weights.sum() * part.constant), columns

    def entered_with(self, state: Floats) -> Self:
        """With the first columns fixed."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[: len(state)] = upper[: len(state)] = state
        return replace(self, lower=lower, upper=upper)

    def tilted(self, slopes: Floats) -> Self:
        """With a reward on each of the first columns."""
        return replace(self, cost=self.cost - np.pad(slopes, (0, self.size - len(slopes))))

    def relaxed(self) -> Self:
        return replace(self, integer=np.zeros(self.size, bool))

    def scaled(self, factor: float) -> Self:
        return replace(self, cost=factor * self.cost, constant=factor * self.constant)

    def fraction_in(self, point: Floats) -> float:
        """How far the integer columns are from whole numbers, at most."""
        return float(abs(point - point.round())[self.integer].max(initial=0.0))
