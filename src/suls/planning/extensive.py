"""The extensive form with planning terms.

That of a `HorizonModel` does not serve: its stock is an integer, so it is refused once amounts
run to billions of units.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError, LimitError, SolverError
from suls.extensive.bounds import Bounds
from suls.extensive.protocol import Formulation
from suls.extensive.supervisor import memory_allowed_gb, supervised
from suls.instance.footprint import too_large
from suls.instance.instance import Instance
from suls.instance.scale import NOISE, Scale
from suls.instance.terms import NEVER
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.milp.milp import Milp, Row
from suls.milp.solvers import Tolerances, backend_of
from suls.milp.warm import WarmModel
from suls.planning.horizon import Horizon, make_horizon
from suls.planning.program import Program, extensive_form
from suls.planning.reach import highest_level
from suls.planning.scale import planning_scale
from suls.planning.tree import NodePolicy, expectations, list_nodes


def solve_extensive(instance: Instance, settings: Settings) -> Result:
    horizon = make_horizon(instance).in_whole_units()
    # On a very fine grid, rounding a solver's amounts no longer makes them exact.
    horizon = horizon.tolerant(math.floor(1e-11 * highest_level(horizon)))
    if not settings.search:
        terms = ", ".join(instance.features)
        raise InputError(f"with {terms}, only the search finds a plan; set search to true")
    if refusal := too_large(instance, settings.solver, memory_allowed_gb(settings)):
        return refusal
    load = partial(_load, horizon, planning_scale(horizon), settings.solver)
    result = supervised(load, settings, partial(NodePolicy, horizon))
    if result.stop_reason == StopReason.SOLVER_FAILURE:
        _explain_if_infeasible(horizon)
    return result


def _load(horizon: Horizon, scale: Scale, solver: str) -> Callable[[], Formulation]:
    backend_of(solver)
    return partial(PlanningForm, horizon, scale, solver)


def _explain_if_infeasible(horizon: Horizon) -> None:
    """A solver's "infeasible" is believed only once the recursion has found the fault."""
    from suls.planning.faults import require_plan
    from suls.planning.recursion import require_room

    with suppress(LimitError):
        require_room(horizon)
        require_plan(horizon)


class PlanningForm:
    def __init__(self, horizon: Horizon, scale: Scale, solver: str) -> None:
        self.stock_levels = int(highest_level(horizon)) + 1
        self._horizon, self._scale, self._solver = horizon, scale, solver

    def start(self, bounds: Bounds) -> None:
        """With limits, even a first plan takes a solver."""

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        nodes = list_nodes(self._horizon)
        program, made = extensive_form(self._horizon, nodes, self._scale)
        milp, solver = _as_arrays(program), WarmModel(self._solver, tolerances, is_repeated=False)
        bounds.start_search()
        # Bounds arrive only at the end, so the solver must stop a little early.
        found = solver.solve(milp, 0.9 * (deadline - time.time()))
        bound = self._scale.money * found.bound
        if found.point is not None:
            corner = _corner(milp, found.point, solver, deadline)
            values = dict(zip(program.columns, corner.tolist(), strict=True))
            amounts = np.array([sum(values[name] for name in terms) for terms in made])
            plan = np.round(self._scale.stock * amounts)
            least = np.where(plan > 0, [node.state.min_production for node in nodes], 0.0)
            plan = np.clip(plan, least, [node.state.most_production for node in nodes])
            cost = expectations(self._horizon, nodes, plan).cost
            if cost == NEVER:
                raise SolverError("its plan breaks a limit once it is rounded")
            bounds.offer_plan(cost, plan)
            if bound <= cost + NOISE * self._scale.money:
                bound = min(bound, cost)  # Near a cost of 0, no relative tolerance covers rounding.
        bounds.offer_lower(bound)
        return found.is_optimal


def _as_arrays(program: Program) -> Milp:
    numbers = {name: number for number, name in enumerate(program.columns)}
    lower, upper, is_binary = zip(*program.columns.values(), strict=True)
    costs = [program.costs[name] for name in numbers]
    rows = [
        Row(
            {numbers[name]: value for name, value in terms.items() if value},
            -math.inf if sense == "<=" else bound,
            math.inf if sense == ">=" else bound,
        )
        for terms, sense, bound in program.rows.values()
    ]
    return Milp().with_columns(costs, lower, upper, is_binary).with_rows(rows)


def _corner(milp: Milp, point: Floats, solver: WarmModel, deadline: float) -> Floats:
    """With its switches fixed the model is an LP whose corners are whole, so rounding is exact."""
    lower, upper = (np.where(milp.integer, point, end) for end in (milp.lower, milp.upper))
    lp = replace(milp, lower=lower, upper=upper, integer=np.zeros(milp.size, bool))
    corner = solver.solve(lp, deadline - time.time()).point
    return point if corner is None else corner
