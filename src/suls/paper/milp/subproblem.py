"""One realization's MILP. It speaks the grid's units, and scales all that goes to the solver."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from suls.arrays import Floats
from suls.clock import Clock
from suls.instance.scale import NOISE
from suls.methods.cut import Cut, ReluCut
from suls.milp.budget import BRIEF
from suls.milp.from_pyomo import Columns
from suls.milp.milp import Milp, Solution
from suls.milp.solvers import Tolerances
from suls.milp.warm import WarmModel
from suls.paper.engine import LotSizingEngine
from suls.paper.milp import model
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
        self.solver = WarmModel(solver, tolerances, patience=BRIEF)
        self._milp: Milp | None = None
        self._plans: dict[float, Decision] = {}
        self._cuts_in_plans = self._cut_count = self._relu_count = 0

    def plan(self, stock: float, clock: Clock) -> Decision:
        """Solve with the copy constraint z = `stock`."""
        if self._cuts_in_plans < len(self._cuts):
            self._plans, self._cuts_in_plans = {}, len(self._cuts)
        if stock in self._plans:
            return self._plans[stock]
        outcome = self._solve((stock, stock), 0.0, np.zeros(self._bits), clock)
        # With no incumbent in time, the repair of an empty plan produces each demand as it comes.
        production, unit = np.zeros(self.tree.size), self._scale.stock
        if outcome.point is not None:
            production = unit * outcome.point[self._production]
        repaired = repair_plan(self.tree, stock, production, NOISE * unit, self._snap)
        plan = Decision(max(outcome.bound, 0.0), *repaired)
        if outcome.is_optimal:
            self._plans[stock] = plan
        return plan

    def relax(self, slope: float, pi: Floats, clock: Clock) -> tuple[float, Floats | None]:
        """Solve with the copy constraints dualised. Returns a bound and, if found, z's bits."""
        outcome = self._solve((0.0, self._max_stock), slope, pi, clock)
        # Costs are not negative, which bounds even a solve that had no time to start.
        greatest_reward = max(slope, 0.0) * self._max_stock + float(pi[pi > 0].sum())
        bound = max(outcome.bound, -greatest_reward)
        return bound, None if outcome.point is None else outcome.point[self._copied_bits]

    def tilt(
        self, slope: float, stocks: tuple[float, float], clock: Clock
    ) -> tuple[float, float | None]:
        """A bound on V(z) - slope · z for z between two `stocks` and, if found, the best z."""
        outcome = self._solve(stocks, slope, np.zeros(self._bits), clock)
        bound = max(outcome.bound, -max(slope * end for end in stocks))
        if outcome.point is None:
            return bound, None
        return bound, self._scale.stock * outcome.point[self._copy]

    def _solve(
        self, stocks: tuple[float, float], slope: float, pi: Floats, clock: Clock
    ) -> Solution:
        """With z between two `stocks`, and rewarded by `slope`, and its bits by `pi`."""
        if not clock.remaining():
            return Solution()
        milp, scale = self._up_to_date(), self._scale
        cost, lower, upper = milp.cost.copy(), milp.lower.copy(), milp.upper.copy()
        lower[self._copy], upper[self._copy] = np.array(stocks) / scale.stock
        cost[self._copy], cost[self._copied_bits] = -slope / scale.slope, -pi / scale.money
        found = self.solver.solve(
            replace(milp, cost=cost, lower=lower, upper=upper), clock.remaining()
        )
        return found._replace(bound=scale.money * found.bound)

    def _up_to_date(self) -> Milp:
        """With the rows that have come since it was last solved."""
        cuts, scale, milp = self._cuts, self._scale, self._milp or self._compile()
        m, new = self._model, []
        for line in scale.cuts(cuts.linear[self._cut_count :]):
            new += model.add_cut(m, Cut.from_array(line))
        for line in cuts.bent[self._relu_count :].tolist():
            new += self._add_relu_cut(ReluCut(*line))
        self._cut_count, self._relu_count = len(cuts.linear), len(cuts.bent)
        if self._lps:
            rows = self._lps.pool(self._realization, skip=len(m.inequalities))
            new += model.add_inequalities(m, rows)
        if new:
            milp = self._columns.add_to(milp, m.sides.values())
            milp = milp.with_rows([self._columns.row(constraint) for constraint in new])
        self._milp = milp
        return milp

    def _compile(self) -> Milp:
        scale = self._scale
        most = self._max_stock / scale.stock
        self._model = m = model.build(self.tree.scaled(scale), most, self._has_future, self._bits)
        if self._is_whole and not self._bits:
            model.make_stocks_whole(m, 1 / scale.stock)
        self._columns = columns = Columns()
        milp = columns.with_cost(
            columns.add_to(Milp(), m.component_data_objects(pyo.Var)), m.cost.expr
        )
        self._copy = columns[m.z]
        self._production = [columns[x] for x in m.x.values()]
        self._copied_bits = [columns[bit] for bit in m.z_bit.values()]
        return milp.with_rows(list(map(columns.row, m.component_data_objects(pyo.Constraint))))

    def _add_relu_cut(self, cut: ReluCut) -> list[Any]:
        """A peak is the lesser of its two lines, and takes a binary. A trough is the greater."""
        bend = max(cut.left - cut.right, 0.0)
        sides = (cut.left, self._max_stock - cut.stock), (cut.right, cut.stock)
        lines = [[cut.height - slope * cut.stock, slope, bend * span] for slope, span in sides]
        scaled = self._scale.cuts(np.array(lines))
        if bend:
            return model.add_lesser_of(self._model, scaled.tolist())
        distinct = map(Cut.from_array, np.unique(scaled, axis=0))
        return [row for line in distinct for row in model.add_cut(self._model, line)]
