"""The dp engine: each subproblem solved for every entering stock at once."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.engines.dp import kernels
from suls.engines.dp.recursion import Sweep, sweep
from suls.engines.protocol import Ascent
from suls.policies.rules import NO_PRODUCTION, RulePolicy
from suls.problem.cut import Cut, ReluCut
from suls.problem.grid import Grid


class DpEngine:
    """Keeps ψ as a table over the stock, and sweeps a macro-stage only after its ψ has risen."""

    effort = 0

    def __init__(self, grid: Grid, groups: Sequence[range]) -> None:
        self._grid = grid
        self._stages = [grid.stages[stages.start : stages.stop] for stages in groups]
        self._psi = [np.zeros(grid.max_stock + 1) for _ in groups]
        self._sweeps: dict[int, Sweep] = {}

    def _sweep(self, macro: int) -> Sweep:
        if macro not in self._sweeps:
            self._sweeps[macro] = sweep(self._stages[macro], self._psi[macro])
        return self._sweeps[macro]

    def start_phase_two(self, bits: int) -> None:
        """Stocks are whole numbers in both phases, so nothing changes."""

    def add_cut(self, macro: int, cut: Cut | ReluCut) -> None:
        psi = self._psi[macro]
        rose = (
            kernels.raise_to_cut(psi, *cut)
            if isinstance(cut, Cut)
            else kernels.raise_to_relu(psi, *cut)
        )
        if rose:
            self._sweeps.pop(macro, None)

    def leaving_stock(self, macro: int, realizations: Sequence[int], stock: float) -> float:
        steps = zip(self._stages[macro], self._sweep(macro).rules, realizations, strict=True)
        for stage, rules, realization in steps:
            for rule, (demand, *_) in zip(
                rules[realization], stage.chains[realization], strict=True
            ):
                target = rule.targets[rule.starts.searchsorted(stock, side="right") - 1]
                stock = stock - demand if target == NO_PRODUCTION else float(target)
        return stock

    def value(self, macro: int, realization: int, stock: float) -> float:
        return float(self._sweep(macro).values[realization][int(stock)])

    def benders_intercept(self, macro: int, realization: int, slope: float) -> float:
        return kernels.tilted_minimum(self._sweep(macro).values[realization], slope)

    def lagrangian_dual(
        self, macro: int, realization: int, stock: float, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        value = self._sweep(macro).values[realization]
        return kernels.ascend(value, int(stock), start, *ascent)

    def chord_slope(self, macro: int, realization: int, stock: float, side: int) -> float:
        return kernels.least_chord(self._sweep(macro).values[realization], int(stock), side)

    def value_functions(self, macro: int) -> Floats:
        """V at every stock, with a line for each realization. No other engine has them."""
        return np.array(self._sweep(macro).values)

    def policy(self, clock: Clock) -> RulePolicy:
        sweeps = map(self._sweep, range(len(self._stages)))
        return RulePolicy(self._grid, [rules for swept in sweeps for rules in swept.rules])
