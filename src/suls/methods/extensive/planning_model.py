"""The wider model's extensive form in Pyomo. It shares no arithmetic with the recursion."""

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
from suls.planning.tree import Node, expand, expectations
from suls.problem.scale import MONEY_RANGE, STOCK_RANGE, power_of_two
from suls.solvers import Tolerances


def build(horizon: Horizon, nodes: list[Node], unit: float, money: float) -> Any:
    """Counts quantities in `unit`s of the horizon's, and costs in `money`."""
    high, lows = reach.highest_level(horizon) / unit, reach.lowest_stocks(horizon)
    deepest = (max(period.most_demand for period in horizon.periods) - min(lows)) / unit
    m = pyo.ConcreteModel()
    m.amounts, m.switches = pyo.VarList(bounds=(0, None)), pyo.VarList(within=pyo.Binary)
    m.rules = pyo.ConstraintList()

    def amount(most: float) -> Any:
        variable = m.amounts.add()
        variable.setub(most)
        return variable

    m.made, making, entering, costs = {}, {}, {-1: horizon.initial_stock / unit}, []
    for number, node in enumerate(nodes):
        terms = node.state.counted_in(unit, is_whole=False)
        if node.decision == number:
            most = min(terms.most_production, high + deepest)
            regular, setup = amount(min(terms.capacity, most)), m.switches.add()
            m.made[number], making[number] = regular, terms.setup_cost * setup
            making[number] += terms.production_cost * regular
            if terms.capacity < most:
                overtime = amount(most - terms.capacity)
                m.made[number] = regular + overtime
                making[number] += terms.overtime_cost * overtime
                if terms.overtime_cost < terms.production_cost:  # Cheaper, yet it comes second.
                    is_full = m.switches.add()
                    m.rules.add(regular >= terms.capacity * is_full)
                    m.rules.add(overtime <= overtime.ub * is_full)
            m.rules.add(m.made[number] <= most * setup)
            m.rules.add(m.made[number] >= terms.min_production * setup)

        stock, short = amount(min(terms.max_stock, high)), 0.0
        cost = making[node.decision] + (terms.holding_cost - terms.final_value) * stock
        if terms.shortage_cost < NEVER:
            short = amount(deepest if terms.backlog_cost < NEVER else node.demand / unit)
            cost += terms.shortage_cost * short
            if terms.lost_sale_cost < NEVER or terms.final_value:  # No stock is held back.
                is_short = m.switches.add()
                m.rules.add(short <= deepest * is_short)
                m.rules.add(stock <= high * (1 - is_short))
        supply = entering[node.parent] + m.made[node.decision]
        m.rules.add(stock - short == supply - node.demand / unit)
        entering[number] = stock - short if terms.backlog_cost < NEVER else stock
        costs.append(node.probability / money * cost)
    m.cost = pyo.Objective(expr=pyo.quicksum(costs))
    return m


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
    for attempt in (tolerances, tolerances.safer()):
        try:
            model = build(horizon, nodes, unit, money)
            solver = interfaces.load(settings.solver, model, attempt)
            # Bounds arrive only at the end, so the solver must stop a little early.
            outcome = solver.solve(0.9 * (deadline - time.time()))
            if outcome.feasible:
                plan = _polished(model, solver, nodes, unit, deadline)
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


def _polished(
    model: Any, solver: interfaces.Solver, nodes: list[Node], unit: float, deadline: float
) -> Floats:
    """With its switches fixed the model is an LP whose corners are whole, so rounding is exact."""
    switches = [switch for switch in model.switches.values() if switch.value is not None]
    for switch in switches:
        setting = round(switch.value)
        switch.domain, switch.bounds = pyo.Reals, (setting, setting)
    solver.update(switches)
    solver.solve(deadline - time.time(), integer=False)
    plan = np.array([round(unit * pyo.value(model.made[node.decision])) for node in nodes], float)
    least = np.where(plan > 0, [node.state.min_production for node in nodes], 0.0)
    return np.clip(plan, least, [node.state.most_production for node in nodes], out=plan)
