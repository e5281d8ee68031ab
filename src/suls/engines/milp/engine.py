"""The milp engine: each subproblem solved as a MILP, as in the paper."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.engines.milp.subproblem import Subproblem
from suls.engines.protocol import Ascent
from suls.policies.trees import TreePolicy
from suls.problem.cut import Cut, ReluCut, binary_expansion
from suls.problem.grid import Grid
from suls.problem.subtree import Subtree
from suls.relaxation.macro_stage import MacroStage
from suls.solvers import Tolerances

DINKELBACH_STEPS = 20


class MilpEngine:
    """Each model holds its macro-stage's cuts and its own pool of inequalities."""

    def __init__(
        self, grid: Grid, stages: Sequence[MacroStage], solver: str, gap: float, clock: Clock
    ) -> None:
        self._grid = grid
        self._stages = stages
        self._solver = solver
        self._tolerances = Tolerances.choose(gap, grid.levels)
        self._clock = clock
        self._bits, self._is_whole = 0, False
        self._subproblems: dict[tuple[int, int], Subproblem] = {}

    def _subproblem(self, macro: int, realization: int) -> Subproblem:
        if (macro, realization) not in self._subproblems:
            self._subproblems[macro, realization] = Subproblem(
                self._grid,
                self._stages[macro],
                realization,
                self._bits if self._is_whole else None,
                self._solver,
                self._tolerances,
            )
        return self._subproblems[macro, realization]

    @property
    def effort(self) -> int:
        return sum(subproblem.solves for subproblem in self._subproblems.values())

    def start_phase_two(self, bits: int) -> None:
        self._bits, self._is_whole = bits, True
        self._subproblems.clear()

    def add_cut(self, macro: int, cut: Cut | ReluCut) -> None:
        """A subproblem takes its macro-stage's new cuts when it is next solved."""

    def _plan(
        self, clock: Clock, macro: int, realization: int, stock: float
    ) -> tuple[Subtree, Floats, Floats]:
        subproblem = self._subproblem(macro, realization)
        _, production, stocks = subproblem.plan(stock, clock)
        return subproblem.tree, production, np.minimum(stocks, self._grid.max_stock)

    def leaving_stock(self, macro: int, realizations: Sequence[int], stock: float) -> float:
        tree, _, stocks = self._plan(self._clock, macro, realizations[0], stock)
        return float(stocks[tree.path(realizations)[-1]])

    def value(self, macro: int, realization: int, stock: float) -> float:
        return self._subproblem(macro, realization).plan(stock, self._clock).bound

    def benders_intercept(self, macro: int, realization: int, slope: float) -> float:
        subproblem = self._subproblem(macro, realization)
        return subproblem.relax(slope, np.zeros(self._bits), self._clock)[0]

    def lagrangian_dual(
        self, macro: int, realization: int, stock: float, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        """The steps of `kernels.ascend`, with a MILP for each."""
        subproblem = self._subproblem(macro, realization)
        target = subproblem.plan(stock, self._clock).bound
        tolerance = max(self._tolerances.gap, 1e-9) * abs(target)
        state, multipliers = binary_expansion(stock, self._bits), start
        best_height, best = -np.inf, (0.0, start)
        for evaluation in range(ascent.evaluations):
            intercept, copy = subproblem.relax(0.0, multipliers, self._clock)
            height = intercept + float((multipliers * state).sum())
            if ascent.rejected and evaluation and target - height <= tolerance:
                kept = 1 - ascent.rejected
                return (
                    kept * intercept + ascent.rejected * best[0],
                    kept * multipliers + ascent.rejected * best[1],
                )
            if height > best_height:
                best_height, best = height, (intercept, multipliers)
            shortfall = 2 * (target - best_height) if ascent.doubled else target - height
            if copy is None or shortfall <= tolerance:
                break
            if ascent.doubled:
                copy = _cheapest_bits(copy, multipliers)
            if (norm := ((state - copy) ** 2).sum()) < 1e-16:
                break
            multipliers = multipliers + shortfall / norm * (state - copy)
        return best

    def chord_slope(
        self, macro: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        """Dinkelbach's method. Each step proves a slope, so a clock may end it anywhere."""
        subproblem = self._subproblem(macro, realization)
        stocks = (stock + 1, float(self._grid.max_stock)) if side > 0 else (0.0, stock - 1)
        slope, proven = 0.0, -height
        for _ in range(DINKELBACH_STEPS):
            bound, nearest = subproblem.tilt(side * slope, stocks, self._clock)
            clearance = bound + side * slope * stock - height
            proven = max(proven, slope + min(clearance, 0.0))  # No z is nearer than 1.
            if nearest is None or abs(clearance) <= max(self._tolerances.gap, 1e-9) * height:
                break
            slope += clearance / max(abs(nearest - stock), 1.0)
        return proven

    def policy(self, clock: Clock) -> TreePolicy:
        groups = [stage.stages for stage in self._stages]
        return TreePolicy(self._grid, groups, partial(self._plan, clock))


def _cheapest_bits(copy: Floats, multipliers: Floats) -> Floats:
    """The same stock in bits filled by falling π_k / 2^k, and lowest first, as `dp` fills them.

    Clipped duals tie at 0, where the solver's pick would send each engine its own way.
    """
    weights = 2.0 ** np.arange(len(copy))
    order = np.argsort(-multipliers / weights, kind="stable")
    earlier = np.empty(len(copy))
    earlier[order] = weights[order].cumsum() - weights[order]
    return np.clip((round(float((weights * copy).sum()), 6) - earlier) / weights, 0.0, 1.0)
