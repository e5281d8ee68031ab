"""The dp engine: each subproblem solved for every entering stock at once."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.engines.dp import kernels
from suls.engines.dp.envelope import Envelope
from suls.engines.dp.recursion import Stocks, Sweep, sweep
from suls.engines.protocol import Ascent
from suls.policies.rules import NO_PRODUCTION, RulePolicy
from suls.problem.cut import Cut, ReluCut
from suls.problem.grid import Grid


class DpEngine:
    """Keeps ψ as a table over the stock, and sweeps a macro-stage only after its ψ has risen.

    If `is_fractional`, Phase I may end a macro-stage between two whole stocks, as a MILP does. Its
    values are then no higher than those on whole stocks, so its cuts and bounds hold too.
    """

    effort = 0

    def __init__(self, grid: Grid, groups: Sequence[range], is_fractional: bool = False) -> None:
        self._grid = grid
        self._stages = [grid.stages[stages.start : stages.stop] for stages in groups]
        self._whole_stocks = Stocks.whole(grid.max_stock)
        self._psi = [np.zeros(grid.max_stock + 1) for _ in groups]
        self._sweeps: dict[int, Sweep] = {}
        self._envelopes = [Envelope(grid.max_stock) for _ in groups] if is_fractional else []
        self._fractional_sweeps: dict[int, Sweep] = {}

    def _sweep(self, macro: int) -> Sweep:
        if macro not in self._sweeps:
            self._sweeps[macro] = sweep(self._stages[macro], self._psi[macro], self._whole_stocks)
        return self._sweeps[macro]

    def _sweep_of_phase(self, macro: int, entering: float = 0.0) -> Sweep:
        if not self._envelopes:
            return self._sweep(macro)
        known = self._fractional_sweeps.get(macro)
        if not known or not known.stocks.has(entering):
            stocks = self._envelopes[macro].stocks(entering)
            known = sweep(self._stages[macro], self._envelopes[macro].at(stocks.levels), stocks)
            self._fractional_sweeps[macro] = known
        return known

    def start_phase_two(self, bits: int) -> None:
        self._envelopes, self._fractional_sweeps = [], {}

    def add_cut(self, macro: int, cut: Cut | ReluCut) -> None:
        psi = self._psi[macro]
        rose = (
            kernels.raise_to_cut(psi, *cut)
            if isinstance(cut, Cut)
            else kernels.raise_to_relu(psi, *cut)
        )
        if rose:
            self._sweeps.pop(macro, None)
        if self._envelopes and self._envelopes[macro].add(cut):
            self._fractional_sweeps.pop(macro, None)

    def leaving_stock(self, macro: int, realizations: Sequence[int], stock: float) -> float:
        _, all_rules, stocks = self._sweep_of_phase(macro, stock)
        index = stocks.place_of(stock)
        for stage, rules, drawn in zip(self._stages[macro], all_rules, realizations, strict=True):
            for rule, (demand, *_) in zip(rules[drawn], stage.chains[drawn], strict=True):
                target = rule.targets[rule.starts.searchsorted(index, side="right") - 1]
                index = index - demand * stocks.per_unit if target == NO_PRODUCTION else target
        return float(stocks.levels[index])

    def value(self, macro: int, realization: int, stock: float) -> float:
        values, _, stocks = self._sweep_of_phase(macro, stock)
        return float(values[realization][stocks.place_of(stock)])

    def benders_intercept(self, macro: int, realization: int, slope: float) -> float:
        values, _, stocks = self._sweep_of_phase(macro)
        return kernels.tilted_minimum(values[realization], stocks.levels, slope)

    def lagrangian_dual(
        self, macro: int, realization: int, stock: float, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        value = self._sweep(macro).values[realization]
        return kernels.ascend(value, int(stock), start, *ascent)

    def chord_slope(
        self, macro: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        return kernels.least_chord(self._sweep(macro).values[realization], int(stock), height, side)

    def value_functions(self, macro: int) -> Floats:
        """V at every stock, with a line for each realization. No other engine has them."""
        return np.array(self._sweep(macro).values)

    def policy(self, clock: Clock) -> RulePolicy:
        sweeps = map(self._sweep, range(len(self._stages)))
        return RulePolicy(self._grid, [rules for swept in sweeps for rules in swept.rules])
