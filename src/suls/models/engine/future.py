"""A node's cuts as a small MILP, which the subproblems before it copy to their leaves."""

import numpy as np

from suls.arrays import Floats
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.milp.milp import Milp, Row

# Kinks this near to each other, or to an end of the range, differ only by a solver's tolerance.
SAME_KINK = 1e-7
# A piece this short cannot keep the switches on its two sides in order.
SHORT_PIECE = 0.01


class Future:
    """ψ, in the solver's money. `milp` has the states, then θ, then what the cuts need.

    Of the `pool` it holds only the cuts that are highest at some trial state, as every row and
    binary slows each solve. Leaving a cut out can only lower ψ, so bounds stay valid.
    """

    def __init__(self, entry: Milp, code: BinaryCode, floor: float, money: float) -> None:
        states = entry.size
        self.pool = CutPool(Cut(money, np.full(states, money), np.full(code.size, money)))
        self.trials = np.empty((0, states))
        self.version = 0  # It rises whenever ψ changes.
        self._entry, self._code, self._floor, self._money = entry, code, floor, money
        self._linear, self._bent = self.pool.linear, self.pool.bent
        self._milp: Milp | None = None

    def note_trial(self, state: Floats) -> None:
        if not (self.trials == state).all(axis=1).any():
            self.trials = np.vstack((self.trials, state))
            self.select()

    def add(self, cut: Cut | BentCut) -> None:
        if self.pool.add(cut):
            self.select()

    def _all_cuts(self) -> tuple[Floats, Floats]:
        bent = self.pool.bent.copy()
        bent[:, self._entry.size :] /= self._money
        return self.pool.linear / self._money, bent

    def select(self) -> None:
        """Plain cuts give ψ its shape, so they compete only among themselves."""
        states, (linear, bent) = self._entry.size, self._all_cuts()
        heights = self._heights(linear, bent, self.trials)
        is_plain = np.concatenate(
            ([True], ~linear[:, 1 + states :].any(axis=1), [False] * len(bent))
        )
        is_kept = np.zeros(len(heights), bool)
        for rivals in (np.where(is_plain[:, None], heights, -np.inf), heights):
            is_kept[(rivals >= rivals.max(axis=0) - 1e-9).argmax(axis=0)] = True
        linear, bent = linear[is_kept[1 : 1 + len(linear)]], bent[is_kept[1 + len(linear) :]]
        if not (np.array_equal(linear, self._linear) and np.array_equal(bent, self._bent)):
            self._linear, self._bent, self._milp = linear, bent, None
            self.version += 1

    def at(self, states: Floats, with_all_cuts: bool = False) -> Floats:
        """ψ at each of these states."""
        cuts = self._all_cuts() if with_all_cuts else (self._linear, self._bent)
        return np.array(self._heights(*cuts, states).max(axis=0))

    def _heights(self, linear: Floats, bent: Floats, states: Floats) -> Floats:
        """The floor and each cut, with a column for each of the `states`."""
        ones, count = np.ones((len(states), 1)), self._entry.size
        features = np.hstack((ones, states, self._code.bits_of(states)))
        kinks, heights, left, right = np.split(bent, [count, count + 1, 2 * count + 1], axis=1)
        distance = states - kinks[:, None]
        slopes = np.where(distance < 0, left[:, None], right[:, None])
        # Not a matrix product, whose rounding would depend on the BLAS library.
        on_lines = np.einsum("cf,sf->cs", linear, features)
        return np.vstack(
            (self._floor * ones.T, on_lines, heights + (slopes * distance).sum(axis=2))
        )

    @property
    def milp(self) -> Milp:
        if self._milp is None:
            states, linear = self._entry.size, self._linear
            milp = self._entry.with_columns([1.0], self._floor, np.inf)
            if linear[:, 1 + states :].any():
                milp = with_bits(milp, self._code, are_whole=True)
            rows = np.insert(-linear[:, 1:], states, 1.0, axis=1)[:, : milp.size]
            self._milp = self._with_bent_cuts(milp.with_matrix(rows, linear[:, 0]))
        return self._milp

    def _with_bent_cuts(self, milp: Milp) -> Milp:
        """Each state is cut into pieces at the kinks, and binaries fill the pieces in order.

        A cut is then a line in the pieces, and cuts with the same kink share its binary. Pieces
        count from a kink near 0, so that no bound of the state, however far, enters a sum.
        """
        count, entry = self._entry.size, self._entry
        kinks, _, left, right = np.split(self._bent, [count, count + 1, 2 * count + 1], axis=1)
        if not len(kinks):
            return milp
        slopes, origin = np.zeros((len(kinks), milp.size)), np.empty(count)
        for i in range(count):
            lowest, highest = entry.lower[i], entry.upper[i]
            is_inside = (lowest + SAME_KINK < kinks[:, i]) & (kinks[:, i] < highest - SAME_KINK)
            bends = np.unique(kinks[is_inside & (left[:, i] != right[:, i]), i])
            bends = bends[np.diff(bends, prepend=-np.inf) > SAME_KINK]
            origin[i] = min(bends, key=abs, default=np.clip(0.0, lowest, highest))
            starts, ends = np.append(lowest, bends), np.append(bends, highest)
            nearest = np.clip(origin[i], starts, ends)
            milp = _with_pieces(milp, i, origin[i], starts - nearest, ends - nearest)
            is_left = ends <= kinks[:, [i]] + SAME_KINK
            on_pieces = np.where(is_left, left[:, [i]], right[:, [i]])
            slopes = np.hstack((slopes, on_pieces, np.zeros((len(kinks), len(bends)))))
        slopes[:, count] = -1.0
        at_origin = self._heights(self._linear[:0], self._bent, origin[None])[1:, 0]
        return milp.with_matrix(-slopes, at_origin)


def _with_pieces(milp: Milp, state: int, origin: float, empty: Floats, full: Floats) -> Milp:
    """The state is `origin` plus its pieces. A switch that is on fills one and opens the next."""
    pieces = range(milp.size, milp.size + len(full))
    switches = range(pieces.stop, pieces.stop + len(pieces) - 1)
    rows: list[Row] = [({state: 1.0} | dict.fromkeys(pieces, -1.0), origin, origin)]
    lengths = full - empty
    for k, switch in enumerate(switches):
        rows.append(({pieces[k]: 1.0, switch: -lengths[k]}, empty[k], np.inf))
        rows.append(({pieces[k + 1]: 1.0, switch: -lengths[k + 1]}, -np.inf, empty[k + 1]))
        if k and lengths[k] < SHORT_PIECE:
            rows.append(({switch - 1: 1.0, switch: -1.0}, 0.0, np.inf))
    milp = milp.with_columns(0.0, empty, full).with_columns(np.zeros(len(switches)), 0.0, 1.0, True)
    return milp.with_rows(rows)


def with_bits(milp: Milp, code: BinaryCode, are_whole: bool) -> Milp:
    """Write the states, which are the first columns, in bits, which become the last."""
    first, states = milp.size, len(code.lower)
    rows = np.eye(states, first + code.size)
    rows[code.owners, first + np.arange(code.size)] = -code.weights
    with_columns = milp.with_columns(np.zeros(code.size), 0.0, 1.0, are_whole)
    return with_columns.with_matrix(rows, code.lower, code.lower)
