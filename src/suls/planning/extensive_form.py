"""The extensive form with planning terms, in Pyomo."""

import time
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suls.arrays import Floats
from suls.errors import SolverError
from suls.extensive.bounds import Bounds
from suls.instance.scale import NOISE, Scale
from suls.instance.terms import NEVER
from suls.methods.settings import Settings
from suls.milp.solvers import Tolerances
from suls.paper.milp import interfaces
from suls.planning.as_model import write_in_pyomo
from suls.planning.horizon import Horizon
from suls.planning.program import Terms, extensive_form
from suls.planning.reach import highest_level
from suls.planning.tree import expectations, list_nodes


class PlanningForm:
    def __init__(self, horizon: Horizon, scale: Scale, settings: Settings) -> None:
        self.stock_levels = int(highest_level(horizon)) + 1
        self._horizon, self._scale, self._solver = horizon, scale, settings.solver

    def start(self, bounds: Bounds) -> None:
        """With limits, even a first plan takes a solver."""

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        nodes = list_nodes(self._horizon)
        program, made = extensive_form(self._horizon, nodes, self._scale)
        model = pyo.ConcreteModel()
        model.cost = pyo.Objective(expr=write_in_pyomo(model, program, {}))
        solver = interfaces.load(self._solver, model, tolerances)
        bounds.start_search()
        # Bounds arrive only at the end, so the solver must stop a little early.
        outcome = solver.solve(0.9 * (deadline - time.time()))
        bound = self._scale.money * outcome.bound
        if outcome.feasible:
            _fix_switches(model, solver, deadline)
            plan = _amounts(model, made, self._scale)
            least = np.where(plan > 0, [node.state.min_production for node in nodes], 0.0)
            plan = np.clip(plan, least, [node.state.most_production for node in nodes])
            cost = expectations(self._horizon, nodes, plan).cost
            if cost == NEVER:
                raise SolverError("its plan breaks a limit once it is rounded")
            bounds.offer_plan(cost, plan)
            if bound <= cost + NOISE * self._scale.money:
                bound = min(bound, cost)  # Near a cost of 0, no relative tolerance covers rounding.
        bounds.offer_lower(bound)
        return outcome.optimal


def _fix_switches(model: Any, solver: interfaces.Solver, deadline: float) -> None:
    """With its switches fixed the model is an LP whose corners are whole, so rounding is exact."""
    switches = [x for x in model.x.values() if x.is_binary() and x.value is not None]
    for switch in switches:
        setting = round(switch.value)
        switch.domain, switch.bounds = pyo.Reals, (setting, setting)
    solver.update(switches)
    solver.solve(deadline - time.time(), integer=False)


def _amounts(model: Any, made: list[Terms], scale: Scale) -> Floats:
    """What each node makes, in whole units of the horizon."""
    amounts = [sum(model.x[name].value for name in terms) for terms in made]
    whole: Floats = np.round(scale.stock * np.array(amounts))
    return whole
