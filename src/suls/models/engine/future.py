"""ψ while it grows: the cuts on a node's cost-to-go, and which of them the solvers hold."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool, CutSet
from suls.milp.milp import Milp
from suls.models.cost_to_go import CostToGo
from suls.models.engine.selection import BestCuts

# Rows that are no longer the best anywhere are dropped together, as that costs the solvers their
# bases: once there are more than so many, and more than this share of the others.
IDLE_ROWS, IDLE_SHARE = 10, 0.3


class Future:
    """The `pool` has every cut, in the user's money, and `feasibility` those that rule states out.

    Each row and binary slows every solve, so only the cuts that are the highest at some trial state
    are `held`. Leaving a cut out can only lower ψ, so bounds stay valid.

    `version` rises whenever the held cuts change. `layout` rises unless all that has changed is
    that more lines follow the earlier ones.
    """

    def __init__(self, entry: Milp, code: BinaryCode, floor: float, money: float) -> None:
        self._entry, self._code, self._floor, self._money = entry, code, floor, money
        self.pool = CutPool(Cut(money, np.full(entry.size, money), np.full(code.size, money)))
        self.feasibility = CutPool(Cut(1.0, np.ones(entry.size), np.ones(code.size)))
        self.trials = np.empty((0, entry.size))
        self.version = self.layout = 0
        # Cuts are numbered as they come. For each: whether it is bent, and whether it has bits.
        self._is_bent, self._has_bits = np.empty(0, bool), np.empty(0, bool)
        # Plain cuts give ψ its shape, so they also compete among themselves alone.
        self._best_plain, self._best = BestCuts(floor), BestCuts(floor)
        self._kept = 0  # So many of the first cuts are held for good.
        self._numbers = np.empty(0, np.int64)
        self.held = self.by(self._numbers)
        self._without_lines: Milp | None = None

    def note_trial(self, state: Floats) -> None:
        if (self.trials == state).all(axis=1).any():
            return
        self.trials = np.vstack((self.trials, state))
        whole = self.by(None)
        numbers, heights = np.arange(len(self._is_bent)), np.empty(len(self._is_bent))
        heights[~self._is_bent] = whole.lines.at(state[None], self._code)[:, 0]
        heights[self._is_bent] = whole.bent.at(state[None])[:, 0]
        is_plain = ~(self._is_bent | self._has_bits)
        self._best_plain.add_trial(numbers[is_plain], heights[is_plain])
        self._best.add_trial(numbers, heights)
        self._select()

    def add(self, cut: Cut | BentCut, is_kept: bool = False) -> None:
        """If it `is_kept`, it and all before it are held for good: LPs need them to be bounded."""
        if not np.isfinite(cut.to_array()).all() or not self.pool.add(cut):
            return
        number, is_bent = len(self._is_bent), isinstance(cut, BentCut)
        has_bits = isinstance(cut, Cut) and bool(cut.bit_slopes.any())
        self._is_bent = np.append(self._is_bent, is_bent)
        self._has_bits = np.append(self._has_bits, has_bits)
        alone = self.by(np.array([number]))
        (heights,) = (
            alone.bent.at(self.trials) if is_bent else alone.lines.at(self.trials, self._code)
        )
        if not (is_bent or has_bits):
            self._best_plain.add_cut(number, heights)
        self._best.add_cut(number, heights)
        if is_kept:
            self._kept = number + 1
        self._select()

    def add_feasibility_cut(self, cut: Cut | BentCut) -> None:
        if self.feasibility.add(cut):
            self._hold(self._numbers, is_new_layout=True)

    def _needed(self) -> np.ndarray:
        """For each cut, whether it is."""
        # NONE, which is -1, marks the last place, which is no cut's.
        is_best = np.arange(len(self._is_bent) + 1) < self._kept
        is_best[self._best_plain.numbers] = is_best[self._best.numbers] = True
        return is_best[:-1]

    def _select(self) -> None:
        is_needed, held = self._needed(), self._numbers
        is_new = is_needed.copy()
        is_new[held] = False
        new, idle = np.flatnonzero(is_new), held[~is_needed[held]]
        drops = self._is_bent[idle].any() or len(idle) > max(IDLE_ROWS, IDLE_SHARE * len(held))
        if drops:
            self._hold(np.flatnonzero(is_needed), is_new_layout=True)
        elif len(new):
            gets_bits = self._has_bits[new].any() and not self._has_bits[held].any()
            self._hold(np.append(held, new), bool(gets_bits or self._is_bent[new].any()))

    def _hold(self, numbers: Ints, is_new_layout: bool) -> None:
        self._numbers, self.held = numbers, self.by(numbers)
        self.version += 1
        if is_new_layout:
            self.layout, self._without_lines = self.layout + 1, None

    def by(self, numbers: Ints | None) -> CostToGo:
        """By the cuts with these numbers, or by all."""
        (linear, bent), is_bent = self.pool.cuts, self._is_bent
        if numbers is not None:
            places = np.where(is_bent, is_bent.cumsum(), (~is_bent).cumsum())[numbers] - 1
            linear, bent = linear[places[~is_bent[numbers]]], bent[places[is_bent[numbers]]]
        cuts = CutSet(linear, bent)
        return CostToGo(cuts, self.feasibility.cuts, self._floor, self._money, self._code)

    def for_a_policy(self) -> CostToGo:
        """Without the idle rows, which depend on the order of the run."""
        return self.by(np.flatnonzero(self._needed()))

    @property
    def without_lines(self) -> Milp:
        """Of the held cuts. It stays the same within one `layout`."""
        if self._without_lines is None:
            self._without_lines = self.held.without_lines(self._entry)
        return self._without_lines
