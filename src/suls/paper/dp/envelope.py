"""ψ in Phase I, at any stock: the highest of its cuts, which is convex if they are all lines."""

import math

import numpy as np

from suls.arrays import Floats
from suls.methods.cut import Cut, ReluCut
from suls.paper.dp.recursion import SAME, Stocks

# A grid so fine that its fractional stocks would pass this keeps only the lowest corners.
MOST_LEVELS = 1_000_000


class Envelope:
    """Keeps the lines that are highest somewhere on [0, `max_stock`], and their corners."""

    def __init__(self, max_stock: int) -> None:
        self._max_stock = max_stock
        self._lines = [(0.0, 0.0)]  # Slope and intercept, in rising order of slope.
        self._corners: list[float] = []
        self._bent: list[ReluCut] = []

    def add(self, cut: Cut | ReluCut) -> bool:
        """Returns whether ψ may have risen."""
        if isinstance(cut, ReluCut):
            self._bent.append(cut)
            return True
        kept: list[tuple[float, float]] = []
        starts: list[float] = []
        for line in sorted([*self._lines, (cut.slopes.item(), cut.intercept)]):
            while kept and _overtakes(line, kept[-1]) <= starts[-1] + SAME:
                del kept[-1], starts[-1]
            start = _overtakes(line, kept[-1]) if kept else 0.0
            if not kept or start < self._max_stock:
                kept.append(line)
                starts.append(start)
        has_changed = kept != self._lines
        self._lines, self._corners = kept, starts[1:]
        return has_changed

    def stocks(self, entering: float) -> Stocks:
        """Those on which the recursion is exact for a macro-stage that ends in this ψ.

        Demands are whole, and a run of periods without production ends at a stock of 0 or at a
        corner of ψ, or starts at the entering stock. So it keeps one of their fractional parts.
        """
        corners = self._corners[: MOST_LEVELS // (self._max_stock + 1)]
        return Stocks.with_parts_of(np.array([entering, *corners]), self._max_stock)

    def at(self, levels: Floats) -> Floats:
        slopes, intercepts = np.array(self._lines).T
        counts = np.diff([0, *levels.searchsorted(self._corners, "right"), len(levels)])
        heights: Floats = intercepts.repeat(counts) + slopes.repeat(counts) * levels
        for cut in self._bent:
            heights = np.maximum(heights, cut.at(levels))
        return heights


def _overtakes(line: tuple[float, float], flatter: tuple[float, float]) -> float:
    """The stock from which `line` lies above one of no greater slope."""
    rise, lead = line[0] - flatter[0], flatter[1] - line[1]
    if rise > 1e-10 * abs(flatter[0]):
        return lead / rise
    return 0.0 if lead <= 0 else math.inf
