"""The milp engine: each subproblem solved as a MILP, as in the paper."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.methods.cut import BentCut, Cut
from suls.milp.solvers import Tolerances
from suls.paper.engine import LotSizingEngine
from suls.paper.grid import Grid
from suls.paper.milp.subproblem import Subproblem
from suls.paper.policies.trees import TreePolicy
from suls.paper.relaxation.macro_stage_lps import MacroStageLps
from suls.paper.subtree import Subtree
from suls.sddip.ascent import ascend
from suls.sddip.engine import Ascent, Visit

DINKELBACH_STEPS = 20


class MilpEngine(LotSizingEngine):
    """Each model holds the cuts after its macro-stage, and its own pool of inequalities."""

    def __init__(
        self,
        grid: Grid,
        groups: Sequence[range],
        lps: dict[int, MacroStageLps],
        solver: str,
        gap: float,
        clock: Clock,
    ) -> None:
        super().__init__(grid, groups, lps)
        self._solver = solver
        self._tolerances = Tolerances.choose(gap, grid.levels)
        self._clock = clock
        self._bits: int | None = None
        self._earlier_effort = 0.0
        self._subproblems: dict[tuple[int, int], Subproblem] = {}

    def _subproblem(self, node: int, realization: int) -> Subproblem:
        if (node, realization) not in self._subproblems:
            self._subproblems[node, realization] = Subproblem(
                self, node, realization, self._bits, self._solver, self._tolerances
            )
        return self._subproblems[node, realization]

    @property
    def effort(self) -> float:
        return self._earlier_effort + sum(one.solver.work for one in self._subproblems.values())

    def start_phase_two(self, on_bits: bool) -> None:
        super().start_phase_two(on_bits)
        self._bits = self.grid.bits if on_bits else 0
        self._earlier_effort, self._subproblems = self.effort, {}

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        """A subproblem takes the new cuts when it is next solved."""
        self.pools[node].add(cut)

    def _plan(
        self, clock: Clock, node: int, realization: int, stock: float
    ) -> tuple[Subtree, Floats, Floats]:
        subproblem = self._subproblem(node, realization)
        _, production, stocks = subproblem.plan(stock, clock)
        return subproblem.tree, production, np.minimum(stocks, self.grid.max_stock)

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        tree, _, stocks = self._plan(self._clock, node, outcomes[0], state.item())
        return node + 1, stocks[tree.path(outcomes)[-1:]]

    def value(self, node: int, realization: int, state: Floats) -> float:
        return self._subproblem(node, realization).plan(state.item(), self._clock).bound

    def benders_intercept(self, node: int, realization: int, slopes: Floats) -> float:
        subproblem = self._subproblem(node, realization)
        return subproblem.relax(slopes.item(), np.zeros(self._bits or 0), self._clock)[0]

    def lagrangian_dual(
        self, node: int, realization: int, state: Floats, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        def dual(multipliers: Floats) -> tuple[float, Floats | None]:
            bound, copy = self._subproblem(node, realization).relax(0.0, multipliers, self._clock)
            return bound, None if copy is None else _cheapest_bits(copy, multipliers)

        target = self.value(node, realization, state)
        return ascend(dual, self.code.bits_of(state), target, self._tolerances.gap, start, ascent)

    def _chord_slope(
        self, node: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        """Dinkelbach's method. Each step proves a slope, so a clock may end it anywhere."""
        subproblem = self._subproblem(node, realization)
        stocks = (stock + 1, float(self.grid.max_stock)) if side > 0 else (0.0, stock - 1)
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
        return TreePolicy(self.grid, self.groups, partial(self._plan, clock))


def _cheapest_bits(copy: Floats, multipliers: Floats) -> Floats:
    """The same stock in bits filled by falling π_k / 2^k, and lowest first, as `dp` fills them.

    Duals often tie, and there the solver's pick would send each engine its own way.
    """
    weights = 2.0 ** np.arange(len(copy))
    order = np.argsort(-multipliers / weights, kind="stable")
    earlier = np.empty(len(copy))
    earlier[order] = weights[order].cumsum() - weights[order]
    return np.clip((round(float((weights * copy).sum()), 6) - earlier) / weights, 0.0, 1.0)
