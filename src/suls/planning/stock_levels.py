"""The stock levels that the recursion visits, each with an index."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats, Ints


class StockLevels(NamedTuple):
    """The multiples of `pitch`, and those plus `offset`. Level 0 has index 0.

    Every demand and limit is a multiple of `pitch`, and the initial stock is `offset` above one.
    With the set-ups fixed, the model's rows are differences of total production. So at a corner
    each stock is tied either to a limit or to the initial stock, and no other level is needed.
    """

    pitch: int = 1
    offset: int = 0

    @property
    def per_pitch(self) -> int:
        return 2 if self.offset else 1

    def index_of(self, level: ArrayLike) -> Ints:
        """That of the highest level at or below each one given."""
        multiples, rest = np.divmod(np.floor(level).astype(np.int64), self.pitch)
        if not self.offset:
            return multiples
        indices: Ints = 2 * multiples + (rest >= self.offset)
        return indices

    def at(self, index: ArrayLike) -> Floats:
        multiples, is_offset = np.divmod(index, self.per_pitch)
        levels: Floats = multiples * float(self.pitch) + np.where(is_offset, self.offset, 0)
        return levels

    def between(self, low: float, high: float) -> range:
        """The indices of the levels from `low`, which is one of them, up to `high`."""
        return range(int(self.index_of(low)), int(self.index_of(high)) + 1)

    def of(self, indices: range) -> Floats:
        return self.at(np.arange(indices.start, indices.stop))

    def steps(self, amount: float) -> int:
        """How far a multiple of the pitch moves an index."""
        return int(amount) // self.pitch * self.per_pitch

    def chances(self, amounts: Floats, chance: Floats) -> Floats:
        """The chance of each step from the least of some rising amounts to the most."""
        return np.bincount(self.index_of(amounts - amounts[0]), chance).astype(np.float64)
