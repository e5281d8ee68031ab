"""One realization's MILP. It speaks the grid's units, and scales all that goes to the solver."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import SolverError
from suls.instance.scale import NOISE
from suls.methods.cut import Cut, ReluCut
from suls.milp.solvers import Tolerances
from suls.paper.engine import LotSizingEngine
from suls.paper.milp import interfaces, model
from suls.paper.subtree import expand, repair_plan


class Decision(NamedTuple):
    """A proven bound on a subproblem, and a feasible plan that need not attain it."""

    bound: float
    production: Floats
    stock: Floats


class Subproblem:
    """The model is built once per phase, when there is time to solve it, and then only edited.

    `bits` is None in Phase I, and 0 where stocks are whole but not written in binary.
    """

    def __init__(
        self,
        engine: LotSizingEngine,
        node: int,
        realization: int,
        bits: int | None,
        solver: str,
        tolerances: Tolerances,
    ) -> None:
        grid, stages = engine.grid, engine.groups[node]
        self.tree = expand(grid, stages, realization)
        self._cuts, self._lps = engine.pools[node + 1], engine.lps.get(node)
        self._scale, self._realization = engine.scale, realization
        self._max_stock, self._bits, self._is_whole = grid.max_stock, bits or 0, bits is not None
        # In Phase I a stock may be fractional on purpose, and not only by a tolerance.
        near_whole = 10 * NOISE * engine.scale.stock if grid.integral else 0.0
        self._snap = 0.5 if self._is_whole else near_whole
        self._has_future = stages.stop < len(grid.stages)
        self._solver_name, self._tolerances = solver, tolerances
        self._solver: interfaces.Solver | None = None
        self._plans: dict[float, Decision] = {}
        self._cuts_in_plans = self.solves = 0

    def plan(self, stock: float, clock: Clock) -> Decision:
        """Solve with the copy constraint z = `stock`."""
        if self._cuts_in_plans < len(self._cuts):
            self._plans, self._cuts_in_plans = {}, len(self._cuts)
        if stock in self._plans:
            return self._plans[stock]
        outcome = self._solve((stock, stock), 0.0, np.zeros(self._bits), clock)
        # With no incumbent in time, the repair of an empty plan produces each demand as it comes.
        production, unit = np.zeros(self.tree.size), self._scale.stock
        if outcome.feasible:
            production = unit * np.array([variable.value for variable in self._model.x.values()])
        repaired = repair_plan(self.tree, stock, production, NOISE * unit, self._snap)
        plan = Decision(max(outcome.bound, 0.0), *repaired)
        if outcome.optimal:
            self._plans[stock] = plan
        return plan

    def relax(self, slope: float, pi: Floats, clock: Clock) -> tuple[float, Floats | None]:
        """Solve with the copy constraints dualised. Returns a bound and, if found, z's bits."""
        outcome = self._solve((0.0, self._max_stock), slope, pi, clock)
        # Costs are not negative, which bounds even a solve that had no time to start.
        greatest_reward = max(slope, 0.0) * self._max_stock + float(pi[pi > 0].sum())
        bound = max(outcome.bound, -greatest_reward)
        if not outcome.feasible:
            return bound, None
        return bound, np.array([bit.value for bit in self._model.z_bit.values()])

    def tilt(
        self, slope: float, stocks: tuple[float, float], clock: Clock
    ) -> tuple[float, float | None]:
        """A bound on V(z) - slope · z for z between two `stocks` and, if found, the best z."""
        outcome = self._solve(stocks, slope, np.zeros(self._bits), clock)
        bound = max(outcome.bound, -max(slope * end for end in stocks))
        return bound, self._scale.stock * self._model.z.value if outcome.feasible else None

    def _solve(
        self, stocks: tuple[float, float], slope: float, pi: Floats, clock: Clock
    ) -> interfaces.SolverOutcome:
        try:
            return self._attempt(stocks, slope, pi, clock)
        except SolverError:
            self._solver, self._tolerances = None, self._tolerances.safer()
            return self._attempt(stocks, slope, pi, clock)

    def _attempt(
        self, stocks: tuple[float, float], slope: float, pi: Floats, clock: Clock
    ) -> interfaces.SolverOutcome:
        if not clock.remaining():
            return interfaces.SolverOutcome()
        solver, scale = self._up_to_date(), self._scale
        m = self._model
        m.z.bounds = stocks[0] / scale.stock, stocks[1] / scale.stock
        m.slope = slope / scale.slope
        for bit in m.bits:
            m.pi[bit] = float(pi[bit]) / scale.money
        solver.update([m.z])
        self.solves += 1
        outcome = solver.solve(clock.remaining())
        return outcome._replace(bound=scale.money * outcome.bound)

    def _up_to_date(self) -> interfaces.Solver:
        """The solver, with the rows that have come since it last ran."""
        cuts, scale = self._cuts, self._scale
        if self._solver is None:
            most = self._max_stock / scale.stock
            self._model = model.build(self.tree.scaled(scale), most, self._has_future, self._bits)
            if self._is_whole and not self._bits:
                model.make_stocks_whole(self._model, 1 / scale.stock)
            self._solver = interfaces.load(self._solver_name, self._model, self._tolerances)
            self._cut_count = self._relu_count = 0
        for line in scale.cuts(cuts.linear[self._cut_count :]):
            self._solver.add(model.add_cut(self._model, Cut.from_array(line)))
        for line in cuts.bent[self._relu_count :].tolist():
            self._add_relu_cut(self._solver, ReluCut(*line))
        self._cut_count, self._relu_count = len(cuts.linear), len(cuts.bent)
        if self._lps:
            rows = self._lps.pool(self._realization, skip=len(self._model.inequalities))
            self._solver.add(model.add_inequalities(self._model, rows))
        return self._solver

    def _add_relu_cut(self, solver: interfaces.Solver, cut: ReluCut) -> None:
        """A peak is the lesser of its two lines, and takes a binary. A trough is the greater."""
        bend = max(cut.left - cut.right, 0.0)
        sides = (cut.left, self._max_stock - cut.stock), (cut.right, cut.stock)
        lines = [[cut.height - slope * cut.stock, slope, bend * span] for slope, span in sides]
        scaled = self._scale.cuts(np.array(lines))
        if bend:
            binaries, constraints = model.add_lesser_of(self._model, scaled.tolist())
            solver.add(constraints, binaries)
        else:
            for line in np.unique(scaled, axis=0):
                solver.add(model.add_cut(self._model, Cut.from_array(line)))
