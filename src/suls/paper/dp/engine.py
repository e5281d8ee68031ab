"""The dp engine: each subproblem solved for every entering stock at once."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.methods.cut import BentCut, Cut, ReluCut
from suls.paper.dp import kernels
from suls.paper.dp.envelope import Envelope
from suls.paper.dp.recursion import Stocks, Sweep, sweep
from suls.paper.engine import LotSizingEngine
from suls.paper.grid import Grid
from suls.paper.policies.rules import NO_PRODUCTION, RulePolicy
from suls.paper.relaxation.macro_stage_lps import MacroStageLps
from suls.sddip.engine import Ascent, Visit


class DpEngine(LotSizingEngine):
    """Keeps ψ as a table over the stock, and sweeps a macro-stage only after its ψ has risen.

    If `is_fractional`, Phase I may end a macro-stage between two whole stocks, as a MILP does. Its
    values are then no higher than those on whole stocks, so its cuts and bounds hold too.
    """

    effort = 0.0

    def __init__(
        self,
        grid: Grid,
        groups: Sequence[range],
        lps: dict[int, MacroStageLps],
        is_fractional: bool = False,
    ) -> None:
        super().__init__(grid, groups, lps)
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

    def start_phase_two(self, on_bits: bool) -> None:
        super().start_phase_two(on_bits)
        self._envelopes, self._fractional_sweeps = [], {}

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        if not self.pools[node].add(cut):
            return
        macro, on_stock = node - 1, cut if isinstance(cut, Cut) else ReluCut(*cut.to_array())
        if isinstance(on_stock, Cut):
            intercept, (slope,), bit_slopes = on_stock
            rose = kernels.raise_to_cut(self._psi[macro], intercept, slope, bit_slopes)
        else:
            rose = kernels.raise_to_relu(self._psi[macro], *on_stock)
        if rose:
            self._sweeps.pop(macro, None)
        if self._envelopes and self._envelopes[macro].add(on_stock):
            self._fractional_sweeps.pop(macro, None)

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        _, all_rules, stocks = self._sweep_of_phase(node, state.item())
        index = stocks.place_of(state.item())
        for stage, rules, drawn in zip(self._stages[node], all_rules, outcomes, strict=True):
            for rule, (demand, *_) in zip(rules[drawn], stage.chains[drawn], strict=True):
                target = rule.targets[rule.starts.searchsorted(index, side="right") - 1]
                index = index - demand * stocks.per_unit if target == NO_PRODUCTION else target
        return node + 1, np.array([stocks.levels[index]], np.float64)

    def value(self, node: int, realization: int, state: Floats) -> float:
        values, _, stocks = self._sweep_of_phase(node, state.item())
        return float(values[realization][stocks.place_of(state.item())])

    def benders_intercept(self, node: int, realization: int, slopes: Floats) -> float:
        values, _, stocks = self._sweep_of_phase(node)
        return kernels.tilted_minimum(values[realization], stocks.levels, slopes.item())

    def lagrangian_dual(
        self, node: int, realization: int, state: Floats, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        value = self._sweep(node).values[realization]
        return kernels.ascend(value, int(state.item()), start, *ascent)

    def _chord_slope(
        self, node: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        return kernels.least_chord(self._sweep(node).values[realization], int(stock), height, side)

    def value_functions(self, node: int) -> Floats:
        """V at every stock, with a line for each realization. No other engine has them."""
        return np.array(self._sweep(node).values)

    def policy(self, clock: Clock) -> RulePolicy:
        sweeps = map(self._sweep, range(len(self._stages)))
        return RulePolicy(self.grid, [rules for swept in sweeps for rules in swept.rules])
