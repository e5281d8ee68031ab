"""Coefficients that no solver may be given, even in a scaled model.

A solver drops a tiny one in silence. Through a huge one, an integer that it takes for whole lets
much pass, and its search can prove false bounds. So such a term leaves its row, whose sides widen
by all that the term can be. That is a relaxation, and it is exact once the integer is fixed, which
our branching sees to.
"""

import math
from dataclasses import replace

import numpy as np

from suls.arrays import Floats
from suls.milp.milp import Milp

TINY, HUGE = 2e-9, 2.0**22
# Past this size, a tiny coefficient's term is less than the rounding in the solver's answers.
FAR = 2.0**30
ENDLESS = 2.0**36
# A row that is missed by this much, or by this share of its terms, holds for a solver.
FEASIBILITY, ROUNDING = 2e-7, 1e-13


class Outliers:
    """`rest` is the MILP without them, with sides for all that its bounds allow.

    It also lacks any limit that lies as far out as `endless`.
    """

    def __init__(self, milp: Milp, endless: float = math.inf) -> None:
        sizes = abs(milp.values)
        self._milp, self._endless = milp, endless
        self._is_huge = (sizes > HUGE) & milp.integer[milp.columns]
        self._is_out = self._is_huge | (sizes < TINY)
        self.has_huge = bool(self._is_huge.any())
        self.rest = milp
        if self._is_out.any():
            self.rest = milp.without_entries(self._is_out)
            self.rest = self.rest_within(milp.lower, milp.upper)
        elif endless < math.inf:
            self.rest = milp.without_limits_from(endless)

    def rest_within(self, lower: Floats, upper: Floats) -> Milp:
        """With other bounds on the columns."""
        least, most = self._sides(lower, upper)
        within = replace(self.rest, lower=lower, upper=upper, least=least, most=most)
        return within.without_limits_from(self._endless)

    def _sides(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        milp, out = self._milp, self._is_out
        ends = np.array([lower, upper])[:, milp.columns[out]]
        terms = milp.values[out] * np.where(self._is_huge[out], ends, ends.clip(-FAR, FAR))
        rows, count = milp.entry_rows[out], len(milp.lengths)
        highest = np.bincount(rows, terms.max(axis=0), count)
        lowest = np.bincount(rows, terms.min(axis=0), count)
        return milp.least - highest, milp.most - lowest

    def spoiler(self, point: Floats, lower: Floats, upper: Floats) -> int | None:
        """The integer that is most to blame if `point` breaks a row once it is rounded.

        One that these bounds fix is not to blame, as no branch could change it.
        """
        milp = self._milp
        whole = np.where(milp.integer, point.round(), point)
        blame = abs(milp.values) * np.where(self._is_huge, 1.0, abs(whole - point)[milp.columns])
        blame *= (lower < upper)[milp.columns]
        if blame.max(initial=0.0) <= FEASIBILITY / 10:
            return None
        rows, count = milp.entry_rows, len(milp.lengths)
        terms = milp.values * whole[milp.columns]
        # A huge term and its side may cancel, so they meet before the rest of the row is added.
        huge = np.bincount(rows, terms * self._is_huge, count)
        terms *= ~self._is_huge
        rest = np.bincount(rows, terms, count)
        excess = np.maximum(milp.least - huge - rest, rest - (milp.most - huge))
        blame *= (excess > FEASIBILITY + ROUNDING * np.bincount(rows, abs(terms), count))[rows]
        return int(milp.columns[blame.argmax()]) if blame.max() > FEASIBILITY / 10 else None


def relaxation(milp: Milp) -> Milp:
    """The LP relaxation. Take it before a column is fixed whose dual is wanted."""
    return replace(Outliers(milp).rest, integer=np.zeros(milp.size, bool))
