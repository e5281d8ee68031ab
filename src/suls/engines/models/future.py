"""A node's cuts as a small MILP, which the subproblems before it copy to their leaves."""

import numpy as np

from suls.arrays import Floats
from suls.models.milp import Milp
from suls.problem.cut import BentCut, BinaryCode, Cut, CutPool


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

    def select(self) -> None:
        """Plain cuts give ψ its shape, so they compete only among themselves."""
        states, pool = self._entry.size, self.pool
        linear, bent = pool.linear / self._money, pool.bent.copy()
        bent[:, states:] /= self._money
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

    def at(self, states: Floats) -> Floats:
        """ψ at each of these states."""
        return np.array(self._heights(self._linear, self._bent, states).max(axis=0))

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

        A cut is then a line in the pieces, and cuts with the same kink share its binary.
        """
        count, entry = self._entry.size, self._entry
        kinks, heights, left, right = np.split(
            self._bent, [count, count + 1, 2 * count + 1], axis=1
        )
        if not len(kinks):
            return milp
        slopes = np.zeros((len(kinks), milp.size))
        for i in range(count):
            bends = kinks[left[:, i] != right[:, i], i]
            ends = np.unique([entry.lower[i], *bends, entry.upper[i]])
            lengths, first, pieces = np.diff(ends), milp.size, len(ends) - 1
            switches = np.zeros(max(pieces - 1, 0))
            milp = milp.with_columns(0.0, 0.0, lengths).with_columns(switches, 0.0, 1.0, True)
            total = {i: 1.0} | dict.fromkeys(range(first, first + pieces), -1.0)
            rows = [(total, ends[0], ends[0])]
            for piece, switch in enumerate(range(first + pieces, milp.size)):
                rows.append(({first + piece: 1.0, switch: -lengths[piece]}, 0.0, np.inf))
                rows.append(({first + piece + 1: 1.0, switch: -lengths[piece + 1]}, -np.inf, 0.0))
            milp = milp.with_rows(rows)
            on_pieces = np.where(ends[:-1] < kinks[:, [i]], left[:, [i]], right[:, [i]])
            slopes = np.hstack((slopes, on_pieces, np.zeros((len(kinks), len(switches)))))
        slopes[:, count] = -1.0
        return milp.with_matrix(-slopes, heights[:, 0] + (left * (entry.lower - kinks)).sum(axis=1))


def with_bits(milp: Milp, code: BinaryCode, are_whole: bool) -> Milp:
    """Write the states, which are the first columns, in bits, which become the last."""
    first, states = milp.size, len(code.lower)
    rows = np.eye(states, first + code.size)
    rows[code.owners, first + np.arange(code.size)] = -code.weights
    with_columns = milp.with_columns(np.zeros(code.size), 0.0, 1.0, are_whole)
    return with_columns.with_matrix(rows, code.lower, code.lower)
