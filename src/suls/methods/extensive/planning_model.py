"""The wider model's extensive form in Pyomo."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suls import limits
from suls.arrays import Floats
from suls.engines.milp import interfaces
from suls.errors import LimitError, SolverError
from suls.methods.settings import Settings
from suls.planning import reach
from suls.planning.horizon import NEVER, Horizon
from suls.planning.program import Program, Terms, extensive_form
from suls.planning.tree import Node, expand, expectations
from suls.problem.scale import MONEY_RANGE, STOCK_RANGE, power_of_two
from suls.solvers import Tolerances


def build(program: Program) -> Any:
    m, columns = pyo.ConcreteModel(), program.columns
    m.x = pyo.Var(
        list(columns),
        within=lambda _, name: pyo.Binary if columns[name].is_binary else pyo.Reals,
        bounds=lambda _, name: columns[name][:2],
    )

    def rule(m: Any, name: str) -> Any:
        terms, sense, bound = program.rows[name]
        return None if sense == "<=" else bound, _sum(m, terms), None if sense == ">=" else bound

    m.rules = pyo.Constraint(list(program.rows), rule=rule)
    m.cost = pyo.Objective(expr=_sum(m, program.costs))
    return m


def _sum(m: Any, terms: Terms) -> Any:
    return pyo.quicksum(coefficient * m.x[name] for name, coefficient in terms.items())


def _money(horizon: Horizon, nodes: list[Node]) -> float:
    """The unit in which a plan costs some thousands, and an unlikely node still counts."""
    lot = max(period.most_demand for period in horizon.periods) or 1
    sizes = np.array(
        [
            [
                s.setup_cost / lot,
                s.production_cost,
                s.overtime_cost,
                s.holding_cost,
                s.shortage_cost,
            ]
            for period in horizon.periods
            for s in period.states
        ]
    )
    sizes = lot * sizes[(sizes > 0) & (sizes < NEVER)]
    if len(sizes) and sizes.max() > limits.COST_SPREAD * sizes.min():
        raise LimitError(
            f"the costs of a period range from {sizes.min():.3g} to {sizes.max():.3g}: a spread "
            f"over the limit of {limits.COST_SPREAD:,} that doubles resolve; leave the cells empty "
            "that only serve to forbid something, or use the method exact"
        )
    typical = float(np.quantile(sizes, 0.25)) * len(horizon.periods) if len(sizes) else 0.0
    least = max(min(node.probability for node in nodes), 2.0**-10)
    return power_of_two(typical, MONEY_RANGE) * math.ldexp(1.0, round(math.log2(least)))


def solve(
    horizon: Horizon, settings: Settings, deadline: float, send: Callable[[dict[str, Any]], None]
) -> str:
    """Returns why the solver stopped. It gets a second, safer attempt if it fails."""
    send({"lower_bound": None})
    nodes, high = expand(horizon), reach.highest_level(horizon)
    unit, money = power_of_two(high, STOCK_RANGE), _money(horizon, nodes)
    tolerances = Tolerances.choose(settings.mip_gap, int(high) + 1)
    program, made = extensive_form(horizon, nodes, unit, money)
    for attempt in (tolerances, tolerances.safer()):
        try:
            model = build(program)
            solver = interfaces.load(settings.solver, model, attempt)
            # Bounds arrive only at the end, so the solver must stop a little early.
            outcome = solver.solve(0.9 * (deadline - time.time()))
            if outcome.feasible:
                _fix_switches(model, solver, deadline)
                plan = _plan(model, made, nodes, unit)
                cost = expectations(horizon, nodes, plan)[0]
                if cost == NEVER:
                    raise SolverError("its plan breaks a limit once it is rounded")
                send({"cost": cost, "plan": plan})
            if np.isfinite(outcome.bound):
                send({"lower_bound": money * outcome.bound})
            return "solver_tolerance" if outcome.optimal else "time_limit"
        except SolverError as error:
            detail = str(error)
    send({"detail": detail})
    return "solver_failure"


def _fix_switches(model: Any, solver: interfaces.Solver, deadline: float) -> None:
    """With its switches fixed the model is an LP whose corners are whole, so rounding is exact."""
    switches = [x for x in model.x.values() if x.is_binary() and x.value is not None]
    for switch in switches:
        setting = round(switch.value)
        switch.domain, switch.bounds = pyo.Reals, (setting, setting)
    solver.update(switches)
    solver.solve(deadline - time.time(), integer=False)


def _plan(model: Any, made: list[Terms], nodes: list[Node], unit: float) -> Floats:
    plan = np.array([round(unit * sum(model.x[x].value for x in terms)) for terms in made], float)
    least = np.where(plan > 0, [node.state.min_production for node in nodes], 0.0)
    return np.clip(plan, least, [node.state.most_production for node in nodes], out=plan)
