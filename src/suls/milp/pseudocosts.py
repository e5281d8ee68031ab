"""Which integer to branch on, by what branching on each has gained in this and earlier solves."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints

MEMORY = 0.75  # The weight of a column's earlier gains beside its latest.
LEAST_GAIN = 1e-6


class Branch(NamedTuple):
    """It moves a column up or down by some `distance` from where the LP had it."""

    column: int
    is_up: bool
    distance: float


class Pseudocosts:
    """For each column, the rise of the bound for a whole step down, and for one up."""

    def __init__(self) -> None:
        self._gains = np.empty((2, 0))

    def make_room(self, columns: int) -> None:
        missing = max(columns - self._gains.shape[1], 0)
        self._gains = np.hstack((self._gains, np.full((2, missing), np.nan)))

    def note(self, branch: Branch, rise: float) -> None:
        place, gain = (int(branch.is_up), branch.column), max(rise, 0.0) / branch.distance
        known = self._gains[place]
        self._gains[place] = gain if np.isnan(known) else MEMORY * known + (1 - MEMORY) * gain

    def scores(self, columns: Ints, fractions: Floats, guesses: Floats) -> Floats:
        """The product of both children's expected rises. `guesses` stand in for unknown gains."""
        gains = self._gains[:, columns]
        down, up = np.where(np.isnan(gains), guesses, gains)
        return np.array(
            np.maximum(down * fractions, LEAST_GAIN) * np.maximum(up * (1 - fractions), LEAST_GAIN)
        )
