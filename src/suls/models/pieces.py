"""The columns that cuts need besides the states: bits, and the pieces between kinks.

In both, the states are a MILP's first columns, and θ is the next.
"""

import numpy as np

from suls.arrays import Floats
from suls.methods.cut import BentCuts, BinaryCode
from suls.milp.milp import Milp, Row

# Kinks this near to each other, or to an end of the range, differ only by a solver's tolerance.
SAME_KINK = 1e-7
# A piece this short cannot keep the switches on its two sides in order.
SHORT_PIECE = 0.01
# The end of a state that has none. No solver sees it: a limit so far out is left away, and a switch
# with such a coefficient is left to our own branching. See `milp/outliers.py`.
NO_BOUND = 2.0**60


def with_bits(milp: Milp, code: BinaryCode, are_whole: bool) -> Milp:
    """x = lower + Σ 2^k u_k for each state x. The bits u become the last columns."""
    rows = np.eye(len(code.lower), milp.size + code.size)
    rows[code.owners, milp.size + np.arange(code.size)] = -code.weights
    with_columns = milp.with_columns(np.zeros(code.size), 0.0, 1.0, are_whole)
    return with_columns.with_matrix(rows, code.lower, code.lower)


def with_bent_cuts(milp: Milp, cuts: BentCuts, bounds_theta: np.ndarray) -> Milp:
    """Each state is cut into pieces at the kinks, and binaries fill the pieces in order.

    A cut is then a line in the pieces, and cuts with the same kink share its binary:

        x = origin + Σ piece,    θ ≥ cut(origin) + Σ slope on the piece · piece.

    The origin is a kink near 0, so that no bound of a state, however far, enters a sum. A cut whose
    `bounds_theta` is false is a feasibility cut, and has 0 in the place of θ.
    """
    count = cuts.kinks.shape[1]
    origin, columns, coefficients = np.empty(count), [count], [bounds_theta.astype(float)]
    for state in range(count):
        kinks, left, right = cuts.kinks[:, state], cuts.left[:, state], cuts.right[:, state]
        lowest, highest = max(milp.lower[state], -NO_BOUND), min(milp.upper[state], NO_BOUND)
        bends = _distinct_between(kinks[left != right], lowest, highest)
        origin[state] = min(bends, key=abs, default=np.clip(0.0, lowest, highest))
        starts, ends = np.append(lowest, bends), np.append(bends, highest)
        columns += range(milp.size, milp.size + len(ends))
        coefficients += [-np.where(end <= kinks + SAME_KINK, left, right) for end in ends]
        nearest = np.clip(origin[state], starts, ends)
        milp = _with_pieces(milp, state, origin[state], starts - nearest, ends - nearest)
    at_origin = cuts.at(origin[None])[:, 0]
    return milp.with_matrix(np.column_stack(coefficients), at_origin, columns=np.array(columns))


def _distinct_between(kinks: Floats, lowest: float, highest: float) -> Floats:
    inside = np.unique(kinks[(lowest + SAME_KINK < kinks) & (kinks < highest - SAME_KINK)])
    return inside[np.diff(inside, prepend=-np.inf) > SAME_KINK]


def _with_pieces(milp: Milp, state: int, origin: float, empty: Floats, full: Floats) -> Milp:
    """A switch that is on fills the piece before it, and one that is off empties the next."""
    pieces = range(milp.size, milp.size + len(full))
    switches = range(pieces.stop, pieces.stop + len(pieces) - 1)
    rows = [Row({state: 1.0} | dict.fromkeys(pieces, -1.0), origin, origin)]
    lengths = full - empty
    for k, switch in enumerate(switches):
        rows.append(Row({pieces[k]: 1.0, switch: -lengths[k]}, empty[k]))
        rows.append(Row({pieces[k + 1]: 1.0, switch: -lengths[k + 1]}, -np.inf, empty[k + 1]))
        if k and lengths[k] < SHORT_PIECE:
            rows.append(Row({switch - 1: 1.0, switch: -1.0}, 0.0))
    milp = milp.with_columns(0.0, empty, full)
    return milp.with_columns(np.zeros(len(switches)), 0.0, 1.0, True).with_rows(rows)
