"""Which cuts are worth a row: those that are the highest at some trial state."""

import numpy as np

from suls.arrays import Floats, Ints

NONE = -1
# A cut must pass the best so far by this much, in the solver's money, to take its place.
MARGIN = 1e-9


class BestCuts:
    """The best of some cuts at each trial state, by its number, or NONE where the floor is.

    Only what is new is compared: a cut at each trial state, or each cut at a trial state.
    """

    def __init__(self, floor: float) -> None:
        self._floor = floor
        self._heights = np.empty(0)
        self.numbers = np.empty(0, np.int64)

    def add_cut(self, number: int, heights: Floats) -> None:
        """`heights` are its own at the trial states."""
        is_better = heights > self._heights + MARGIN
        self._heights[is_better], self.numbers[is_better] = heights[is_better], number

    def add_trial(self, numbers: Ints, heights: Floats) -> None:
        """`heights` are those of the cuts with these `numbers` at the new trial state."""
        numbers, heights = np.append(NONE, numbers), np.append(self._floor, heights)
        best = (heights >= heights.max() - MARGIN).argmax()
        self._heights = np.append(self._heights, heights[best])
        self.numbers = np.append(self.numbers, numbers[best])
