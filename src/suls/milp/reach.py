"""The values that a MILP's columns can reach, by interval arithmetic on its rows.

A bound of 1e9 that stands for "no limit" would otherwise set the big Ms and the floors of a run.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.milp.milp import Milp

ROUNDS = 30
# A bound that moves by less than this share of itself is not worth another round.
SETTLED = 1e-3
# A sum is off by less than this share of the sizes of its terms.
ROUNDING = 2.0**-48
NOISE = 2.0**-36  # The same, once it has added up over many rounds and stages.
# A big M is lowered once it is so many times larger than it needs to be.
GENEROUS = 1024


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    @property
    def sizes(self) -> Floats:
        return np.maximum(abs(self.lower), abs(self.upper))


def reach_of(milp: Milp) -> Box:
    """Bounds that every solution keeps. They may cross if there is none."""
    lower, upper = milp.lower, milp.upper
    for _ in range(ROUNDS):
        before = Box(lower, upper)
        lower, upper = lower.copy(), upper.copy()
        for values, most in ((milp.values, milp.most), (-milp.values, -milp.least)):
            # From a x + the rest ≤ most follows a x ≤ most - the least of the rest.
            least_terms = values * _ends(milp, before, is_upper=values < 0)
            limit = _room_for_each(milp, least_terms, most) / values
            np.minimum.at(upper, milp.columns[values > 0], limit[values > 0])
            np.maximum.at(lower, milp.columns[values < 0], limit[values < 0])
        lower = np.where(milp.integer, np.ceil(lower - 1e-6), lower)
        upper = np.where(milp.integer, np.floor(upper + 1e-6), upper)
        if (lower > upper).any() or np.allclose((lower, upper), before, SETTLED, atol=0):
            break
    return Box(lower, upper)


def with_modest_big_ms(milp: Milp, reach: Box) -> Milp:
    """The same solutions, with each generous M cut down to what the rest of its row can reach.

    It takes the rows that have one side, and one binary. Written as rest + a y ≤ most, such a row
    limits the rest to `tight` for one value of y, and to `tight` + |a| for the other.
    """
    rows, count = milp.entry_rows, len(milp.lengths)
    is_switch = (milp.integer & (milp.lower == 0) & (milp.upper == 1))[milp.columns]
    has_one_side = np.isinf(milp.least) != np.isinf(milp.most)
    is_candidate = has_one_side & (np.bincount(rows, is_switch, count) == 1)
    entries = np.flatnonzero(is_switch & is_candidate[rows])
    own = rows[entries]

    signs = np.where(np.isinf(milp.least), 1.0, -1.0)
    values = signs[rows] * milp.values
    terms = np.where(is_switch, 0.0, values * _ends(milp, reach, is_upper=values > 0))
    highest_rest = np.bincount(rows, terms + ROUNDING * abs(terms), count)[own]
    factor, most = values[entries], np.where(signs > 0, milp.most, -milp.least)[own]
    tight = most - np.maximum(factor, 0.0)
    needed = highest_rest - tight
    noise = _noise(milp, reach, is_candidate)
    least_need = ROUNDING * abs(most) + np.bincount(rows, ~is_switch * noise, count)[own]
    is_lowered = (needed > least_need) & (abs(factor) > GENEROUS * needed)

    entries, own = entries[is_lowered], own[is_lowered]
    factor = np.copysign(needed, factor)[is_lowered]
    side = signs[own] * (tight[is_lowered] + np.maximum(factor, 0.0))
    values, least, most = milp.values.copy(), milp.least.copy(), milp.most.copy()
    values[entries] = signs[own] * factor
    least[own], most[own] = np.where(signs[own] > 0, (least[own], side), (side, most[own]))
    return replace(milp, values=values, least=least, most=most)


def _noise(milp: Milp, reach: Box, has_big_m: np.ndarray) -> Floats:
    """For each entry, a size below which its term's reach may be only other rows' rounding."""
    rows, sizes = milp.entry_rows, np.nan_to_num(reach.sizes, posinf=0.0)
    totals = np.bincount(rows, abs(milp.values) * sizes[milp.columns], len(milp.lengths))
    of_columns = np.zeros(milp.size)
    np.maximum.at(of_columns, milp.columns, (totals * ~has_big_m)[rows] / abs(milp.values))
    return NOISE * abs(milp.values) * of_columns[milp.columns]


def _ends(milp: Milp, box: Box, is_upper: np.ndarray) -> Floats:
    """For each entry, one bound of its column."""
    return np.where(is_upper, box.upper[milp.columns], box.lower[milp.columns])


def _room_for_each(milp: Milp, least_terms: Floats, most: Floats) -> Floats:
    """For each entry, its row's `most` less the other entries' terms, rounded up."""
    rows, count = milp.entry_rows, len(most)
    is_endless = np.isinf(least_terms)
    terms = np.where(is_endless, 0.0, least_terms)
    rest = np.bincount(rows, terms, count)[rows] - terms
    error = ROUNDING * (np.bincount(rows, abs(terms), count) + abs(most))[rows]
    has_endless_rest = np.bincount(rows, is_endless, count)[rows] > is_endless
    return np.where(has_endless_rest, np.inf, most[rows] - rest + error)
