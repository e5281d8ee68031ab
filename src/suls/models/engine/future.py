"""ψ: the cuts on a node's expected cost-to-go, and which of them the solvers hold."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.methods.cut import BentCut, BentCuts, BinaryCode, Cut, CutPool, LinearCuts
from suls.milp.milp import Milp
from suls.models.engine.pieces import with_bent_cuts, with_bits
from suls.models.engine.selection import BestCuts

# Rows that are no longer the best anywhere are dropped together, as that costs the solvers their
# bases: once there are more than so many, and more than this share of the others.
IDLE_ROWS, IDLE_SHARE = 10, 0.3


class Future:
    """The `pool` has every cut, in the user's money. All else is in the solver's.

    Each row and binary slows every solve, so solvers hold only the cuts that are the highest at
    some trial state. Leaving a cut out can only lower ψ, so bounds stay valid.

    `version` rises whenever the held cuts change. `layout` rises unless all that has changed is
    that more `lines` follow the earlier ones.
    """

    def __init__(self, entry: Milp, code: BinaryCode, floor: float, money: float) -> None:
        self._entry, self._code, self._floor, self._money = entry, code, floor, money
        self.pool = CutPool(Cut(money, np.full(entry.size, money), np.full(code.size, money)))
        self.trials = np.empty((0, entry.size))
        self.version = self.layout = 0
        # Cuts are numbered as they come. For each: whether it is bent, and whether it has bits.
        self._is_bent, self._has_bits = np.empty(0, bool), np.empty(0, bool)
        # Plain cuts give ψ its shape, so they also compete among themselves alone.
        self._best_plain, self._best = BestCuts(floor), BestCuts(floor)
        self._held = np.empty(0, np.int64)
        self.lines, self._bent = self._cuts(self._held)
        self._columns: Milp | None = None

    def note_trial(self, state: Floats) -> None:
        if (self.trials == state).all(axis=1).any():
            return
        self.trials = np.vstack((self.trials, state))
        lines, bent = self._cuts()
        numbers, heights = np.arange(len(self._is_bent)), np.empty(len(self._is_bent))
        heights[~self._is_bent] = lines.at(state[None], self._code)[:, 0]
        heights[self._is_bent] = bent.at(state[None])[:, 0]
        is_plain = ~(self._is_bent | self._has_bits)
        self._best_plain.add_trial(numbers[is_plain], heights[is_plain])
        self._best.add_trial(numbers, heights)
        self._select()

    def add(self, cut: Cut | BentCut) -> None:
        if not self.pool.add(cut):
            return
        number, is_bent = len(self._is_bent), isinstance(cut, BentCut)
        has_bits = isinstance(cut, Cut) and bool(cut.bit_slopes.any())
        self._is_bent = np.append(self._is_bent, is_bent)
        self._has_bits = np.append(self._has_bits, has_bits)
        lines, bent = self._cuts(np.array([number]))
        (heights,) = bent.at(self.trials) if is_bent else lines.at(self.trials, self._code)
        if not (is_bent or has_bits):
            self._best_plain.add_cut(number, heights)
        self._best.add_cut(number, heights)
        self._select()

    def _select(self) -> None:
        # NONE, which is -1, marks the last place, which is no cut's.
        is_best = np.zeros(len(self._is_bent) + 1, bool)
        is_best[self._best_plain.numbers] = is_best[self._best.numbers] = True
        is_new, held = is_best[:-1].copy(), self._held
        is_new[held] = False
        new, idle = np.flatnonzero(is_new), held[~is_best[held]]
        drops = self._is_bent[idle].any() or len(idle) > max(IDLE_ROWS, IDLE_SHARE * len(held))
        if not (drops or len(new)):
            return
        gets_bits = self._has_bits[new].any() and not self._has_bits[held].any()
        self._held = np.flatnonzero(is_best[:-1]) if drops else np.append(held, new)
        self.lines, self._bent = self._cuts(self._held)
        self.version += 1
        if drops or gets_bits or self._is_bent[new].any():
            self.layout, self._columns = self.layout + 1, None

    def _cuts(self, numbers: Ints | None = None) -> tuple[LinearCuts, BentCuts]:
        """Those with these numbers, or all."""
        linear, bent, is_bent = self.pool.linear, self.pool.bent, self._is_bent
        if numbers is not None:
            places = np.where(is_bent, is_bent.cumsum(), (~is_bent).cumsum())[numbers] - 1
            linear, bent = linear[places[~is_bent[numbers]]], bent[places[is_bent[numbers]]]
        states = self._entry.size
        return LinearCuts.of(linear, states, self._money), BentCuts.of(bent, states, self._money)

    def at(self, states: Floats, with_all_cuts: bool = False) -> Floats:
        """ψ at each of these states, by the held cuts or by all."""
        lines, bent = self._cuts() if with_all_cuts else (self.lines, self._bent)
        heights: Floats = lines.at(states, self._code).max(axis=0, initial=self._floor)
        return np.maximum(heights, bent.at(states).max(axis=0)) if len(bent.heights) else heights

    @property
    def has_bits(self) -> bool:
        return bool(self._has_bits[self._held].any())

    @property
    def columns(self) -> Milp:
        """A MILP that minimises θ under the bent cuts, for a subproblem to copy to its leaves.

        It starts with the states, θ and any bits, in that order, which the `lines` then use.
        """
        if self._columns is None:
            milp = self._entry.with_columns([1.0], self._floor, np.inf)
            if self.has_bits:
                milp = with_bits(milp, self._code, are_whole=True)
            self._columns = with_bent_cuts(milp, self._bent) if len(self._bent.heights) else milp
        return self._columns
