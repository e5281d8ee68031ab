"""Sparse constraints of the form a · v ≥ lower."""

import mmap
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from suls.arrays import ArrayBundle, Floats, Indices, Ints


class _Room(mmap.mmap):
    """Memory that costs nothing until it is written, and goes back to the system when dropped."""


class Rows(NamedTuple):
    """Row i has `values[starts[i]:starts[i + 1]]` in the same slice of `columns`."""

    lower: Floats
    starts: Indices
    columns: Indices
    values: Floats

    @classmethod
    def empty(cls) -> "Rows":
        return cls(np.empty(0), np.zeros(1, np.int32), np.empty(0, np.int32), np.empty(0))

    @classmethod
    def from_dense(cls, lower: Floats, columns: Ints, values: Floats) -> "Rows":
        """Rows from two matrices with one line per row; zeros are left out."""
        kept = values != 0
        starts = np.concatenate(([0], kept.sum(axis=1).cumsum())).astype(np.int32)
        return cls(lower, starts, columns[kept].astype(np.int32), values[kept])

    @property
    def size(self) -> int:
        return len(self.lower)

    def join(self, other: "Rows") -> "Rows":
        if not other.size or not self.size:
            return self if self.size else other
        return Rows(
            np.concatenate((self.lower, other.lower)),
            np.concatenate((self.starts, other.starts[1:] + self.starts[-1])),
            np.concatenate((self.columns, other.columns)),
            np.concatenate((self.values, other.values)),
        )

    def export(self, name: str) -> ArrayBundle:
        return {f"{name}_{part}": array for part, array in self._asdict().items()}

    @classmethod
    def restore(cls, state: ArrayBundle, name: str, width: int) -> "Rows":
        """Read rows back, and check them, since compiled code will trust their indices."""
        rows = cls(*(state[f"{name}_{part}"] for part in cls._fields))
        if not (
            len(rows.starts) == rows.size + 1
            and rows.starts[0] == 0
            and (np.diff(rows.starts) > 0).all()
            and rows.starts[-1] == len(rows.columns) == len(rows.values)
            and ((rows.columns >= 0) & (rows.columns < width)).all()
        ):
            raise ValueError("stored rows do not fit their LP")
        return rows

    def each(self) -> Iterator[tuple[float, list[tuple[int, float]]]]:
        """Each row's lower bound and its (column, coefficient) terms."""
        terms = list(zip(self.columns.tolist(), self.values.tolist(), strict=True))
        for index, lower in enumerate(self.lower.tolist()):
            yield lower, terms[self.starts[index] : self.starts[index + 1]]

    def extend(self, other: "Rows") -> "Rows":
        """Like `join`, but into spare room behind these rows, so extend any rows only once.

        Copying a large pool at each round would take time, and leave the heap full of holes.
        """
        parts = other._replace(starts=other.starts[1:] + self.starts[-1])
        return Rows(*map(_append, self, parts)) if other.size else self


def _append(array: Any, more: Any) -> Any:
    size, room = len(array) + len(more), array.base
    if not (isinstance(room, np.ndarray) and isinstance(room.base, _Room) and len(room) >= size):
        memory = _Room(-1, 2 * size * array.itemsize, access=mmap.ACCESS_COPY)
        room = np.ndarray(2 * size, array.dtype, memory)
        room[: len(array)] = array
    room[len(array) : size] = more
    return room[:size]
