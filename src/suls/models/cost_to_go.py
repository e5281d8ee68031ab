"""ψ as some cuts give it: its height at any state, and its columns and rows in a MILP."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from suls.arrays import Floats
from suls.methods.cut import BentCuts, BinaryCode, CutSet, LinearCuts
from suls.milp.milp import Milp
from suls.models.pieces import with_bent_cuts, with_bits

NOISE = 1e-11  # A slope this small is a 0 with the rounding of an LP's duals.
EXCLUDED = 5e-7  # A state that passes a feasibility cut by more than this is ruled out.


@dataclass(frozen=True, eq=False)
class CostToGo:
    """θ is at least the `floor` and each of the `cuts`, and no `feasibility` cut is above 0.

    The `cuts` count in the user's money, as a run stores them. All else is in the solver's units.
    """

    cuts: CutSet
    feasibility: CutSet
    floor: float
    money: float
    code: BinaryCode

    @property
    def _states(self) -> int:
        return len(self.code.lower)

    @cached_property
    def lines(self) -> LinearCuts:
        return LinearCuts.of(self.cuts.linear, self._states, self.money)

    @cached_property
    def bent(self) -> BentCuts:
        return BentCuts.of(self.cuts.relu, self._states, self.money)

    @cached_property
    def _limits(self) -> tuple[LinearCuts, BentCuts]:
        linear, bent = self.feasibility
        return LinearCuts.of(linear, self._states, 1.0), BentCuts.of(bent, self._states, 1.0)

    @property
    def has_bits(self) -> bool:
        return bool(self.lines.bit_slopes.any())

    @property
    def limits_states(self) -> bool:
        return self.has_bits or any(map(len, self.feasibility))

    def for_any_state(self) -> "CostToGo":
        """Without the cuts that rule states out. Bits do so, as they have a range."""
        linear, bent = self.feasibility
        plain = CutSet(self.cuts.linear[~self.lines.bit_slopes.any(axis=1)], self.cuts.relu)
        return replace(self, cuts=plain, feasibility=CutSet(linear[:0], bent[:0]))

    def at(self, states: Floats) -> Floats:
        """It is inf where a feasibility cut rules the state out."""
        heights = self._highest(self.lines, self.bent, states, self.floor)
        if any(map(len, self.feasibility)):
            heights[self._highest(*self._limits, states, 0.0) > EXCLUDED] = np.inf
        return heights

    def _highest(self, lines: LinearCuts, bent: BentCuts, states: Floats, least: float) -> Floats:
        heights: Floats = lines.at(states, self.code).max(axis=0, initial=least)
        return np.maximum(heights, bent.at(states).max(axis=0)) if len(bent.heights) else heights

    def without_lines(self, entry: Milp) -> Milp:
        """Its MILP but for the `lines`, which use its first columns: the states, θ and any bits."""
        milp, (straight, bent) = entry.with_columns([1.0], self.floor, np.inf), self._limits
        if self.has_bits:
            milp = with_bits(milp, self.code, are_whole=True)
        if len(straight.intercepts):
            milp = milp.with_matrix(-straight.slopes, straight.intercepts)
        if count := len(self.bent.heights) + len(bent.heights):
            both = BentCuts(*map(np.concatenate, zip(self.bent, bent, strict=True)))
            milp = with_bent_cuts(milp, both, np.arange(count) < len(self.bent.heights))
        return milp

    def line_rows(self, first: int = 0) -> tuple[Floats, Floats]:
        """θ - slopes · x - bit slopes · u ≥ intercept, for the lines from the `first` on."""
        intercepts, slopes, bit_slopes = (part[first:] for part in self.lines)
        rows = np.hstack((-slopes, np.ones((len(slopes), 1)), -bit_slopes))
        rows[abs(rows) < NOISE] = 0.0
        return rows if self.has_bits else rows[:, : self._states + 1], intercepts

    def as_milp(self, entry: Milp) -> Milp:
        return self.without_lines(entry).with_matrix(*self.line_rows())
