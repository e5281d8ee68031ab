"""The milp engine: each subproblem solved as a MILP, as in the paper."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.engines import milp_model, solvers
from suls.engines.cut import Cut, binary_expansion
from suls.engines.macro_stage import MacroStage
from suls.engines.protocol import Ascent
from suls.policies.trees import TreePolicy
from suls.problem.grid import Grid
from suls.problem.subtree import Subtree, expand, repair_plan


class Plan(NamedTuple):
    """A proven bound on a subproblem, and a feasible plan that need not attain it."""

    bound: float
    production: Floats
    stock: Floats


class Subproblem:
    """One realization's model. It is built once per phase, and then only edited."""

    def __init__(
        self, grid: Grid, tree: Subtree, has_future: bool, bits: int, solver: str, gap: float
    ) -> None:
        self.tree = tree
        self.cut_count = 0
        self.inequality_count = 0
        self.plans: dict[float, Plan] = {}
        self.model = milp_model.build(tree, grid.max_stock, has_future, bits)
        self.solver = solvers.load(solver, self.model, solvers.Tolerances.choose(gap, grid.levels))
        self._max_stock = grid.max_stock
        self._whole_units = bits > 0

    def plan(self, stock: float, clock: Clock) -> Plan:
        """Solve with the copy constraint z = `stock`."""
        if stock in self.plans:
            return self.plans[stock]
        outcome = self._solve((stock, stock), 0.0, None, clock)
        # With no incumbent in time, the repair of an empty plan produces each demand as it comes.
        production = np.zeros(self.tree.size)
        if outcome.feasible:
            production = np.array([variable.value for variable in self.model.x.values()])
        repaired = repair_plan(self.tree, stock, production, self._whole_units)
        plan = Plan(max(outcome.bound, 0.0), *repaired)
        if outcome.optimal:
            self.plans[stock] = plan
        return plan

    def relax(self, slope: float, pi: Floats | None, clock: Clock) -> tuple[float, Floats | None]:
        """Solve with the copy constraints dualised. Returns a bound and, if found, z's bits."""
        outcome = self._solve((0.0, self._max_stock), slope, pi, clock)
        # Costs are not negative, which bounds even a solve that had no time to start.
        greatest_reward = max(slope, 0.0) * self._max_stock + (
            0 if pi is None else pi[pi > 0].sum()
        )
        copy = (
            np.array([bit.value for bit in self.model.z_bit.values()]) if outcome.feasible else None
        )
        return max(outcome.bound, -float(greatest_reward)), copy

    def _solve(
        self, stocks: tuple[float, float], slope: float, pi: Floats | None, clock: Clock
    ) -> solvers.Outcome:
        m = self.model
        m.z.bounds = stocks
        m.slope = slope
        for bit in m.bits:
            m.pi[bit] = 0.0 if pi is None else float(pi[bit])
        self.solver.update([m.z])
        return self.solver.solve(clock.remaining())


class MilpEngine:
    """Each model holds its macro-stage's cuts and its own pool of inequalities."""

    def __init__(
        self, grid: Grid, stages: Sequence[MacroStage], solver: str, gap: float, clock: Clock
    ) -> None:
        self._grid = grid
        self._stages = stages
        self._solver = solver
        self._gap = gap
        self._clock = clock
        self._bits = 0
        self._cuts: list[list[Cut]] = [[] for _ in stages]
        self._subproblems: dict[tuple[int, int], Subproblem] = {}

    def _subproblem(self, macro: int, realization: int, clock: Clock) -> Subproblem:
        """The model, with the rows that have come since it was last solved."""
        stage = self._stages[macro]
        if (macro, realization) not in self._subproblems:
            tree = expand(self._grid, stage.stages, realization)
            has_future = stage is not self._stages[-1]
            self._subproblems[macro, realization] = Subproblem(
                self._grid, tree, has_future, self._bits, self._solver, self._gap
            )
        subproblem = self._subproblems[macro, realization]
        for cut in self._cuts[macro][subproblem.cut_count :]:
            subproblem.solver.add(milp_model.add_cut(subproblem.model, cut))
            subproblem.cut_count += 1
            subproblem.plans.clear()
        if stage.relaxations and clock.remaining():
            rows = stage.pool(realization, skip=subproblem.inequality_count)
            subproblem.solver.add(milp_model.add_inequalities(subproblem.model, rows))
            subproblem.inequality_count += rows.size
        return subproblem

    def start_phase_two(self) -> None:
        self._bits = self._grid.bits
        self._subproblems.clear()

    def add_cut(self, macro: int, cut: Cut) -> None:
        self._cuts[macro].append(cut)

    def _plan(
        self, clock: Clock, macro: int, realization: int, stock: float
    ) -> tuple[Subtree, Floats, Floats]:
        subproblem = self._subproblem(macro, realization, clock)
        _, production, stocks = subproblem.plan(stock, clock)
        return subproblem.tree, production, np.minimum(stocks, self._grid.max_stock)

    def leaving_stock(self, macro: int, realizations: Sequence[int], stock: float) -> float:
        tree, _, stocks = self._plan(self._clock, macro, realizations[0], stock)
        return float(stocks[tree.path(realizations)[-1]])

    def value(self, macro: int, realization: int, stock: float) -> float:
        return self._subproblem(macro, realization, self._clock).plan(stock, self._clock).bound

    def benders_intercept(self, macro: int, realization: int, slope: float) -> float:
        return self._subproblem(macro, realization, self._clock).relax(slope, None, self._clock)[0]

    def lagrangian_dual(
        self, macro: int, realization: int, stock: float, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        """The steps of `dp_kernels.ascend`, with a MILP for each."""
        subproblem = self._subproblem(macro, realization, self._clock)
        target = subproblem.plan(stock, self._clock).bound
        state, multipliers = binary_expansion(stock, self._bits), start
        best_height, best = -np.inf, (0.0, start)
        for _ in range(ascent.evaluations):
            intercept, copy = subproblem.relax(0.0, multipliers, self._clock)
            height = intercept + float((multipliers * state).sum())
            if height > best_height:
                best_height, best = height, (intercept, multipliers)
            shortfall = 2 * (target - best_height) if ascent.doubled else target - height
            if copy is None or shortfall <= max(self._gap, 1e-9) * abs(target):
                break
            if ascent.doubled:
                copy = _cheapest_bits(copy, multipliers)
            if (norm := ((state - copy) ** 2).sum()) < 1e-16:
                break
            multipliers = multipliers + shortfall / norm * (state - copy)
        return best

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
