"""Random models that mix free states, dead ends, profits and risk, and their trees in Pyomo."""

from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from suls import CVaR, Model, State

NO_PLAN, UNBOUNDED = "no plan", "unbounded"


def mixed_model(seed):
    """Stocks are bought, used and at last sold. Returns the model, and whether cuts can solve it.

    Quantities and money each have a scale of their own.
    """
    rng = np.random.default_rng([seed, 56])
    count, stages = rng.integers(1, 3), rng.integers(2, 5)
    is_whole, has_binaries, is_profit = rng.random(3) < (0.45, 0.6, 0.5)
    has_shortage, has_capacity, can_dump = rng.random(3) < (0.4, 0.7, 0.7)
    unit, money = 1.0 if is_whole else 10 ** rng.uniform(-2, 3), 10 ** rng.uniform(-2, 4)
    least_lot, salvage = rng.choice([0, 0, 3]) * has_binaries, rng.uniform(0, 2.5)

    def state():
        lower, upper = rng.choice([0, 0, -2, -np.inf]), rng.choice([4, 9, np.inf, np.inf])
        return State(unit * rng.integers(0, 3), unit * lower, unit * upper, bool(is_whole))

    def outcome():
        return rng.integers(0, 7, count).tolist(), rng.uniform(1, 4, count).round(2).tolist()

    def stage(b, t, outcome, before, after):
        (demand, price), each = outcome, range(count)
        b.buy = pyo.Var(each, bounds=(0, 5 * unit if has_capacity or has_binaries else None))
        b.short = pyo.Var(each, bounds=(0, None if has_shortage else 0))
        b.dump = pyo.Var(each, bounds=(0, None if can_dump else 0))
        b.held, b.owed = pyo.Var(each, bounds=(0, None)), pyo.Var(each, bounds=(0, None))
        b.rules, cost = pyo.ConstraintList(), 0
        for i in each:
            change = b.buy[i] + b.short[i] - b.dump[i] - unit * demand[i]
            b.rules.add(after[i] == before[i] + change)
            b.rules.add(after[i] == b.held[i] - b.owed[i])
            cost += (price[i] * b.buy[i] + 9 * b.short[i] + 0.3 * b.held[i] + 2 * b.owed[i]) / unit
            cost += int(t == stages - 1) * (3 * b.owed[i] - salvage * after[i]) / unit
        if has_binaries:
            b.opens = pyo.Var(each, within=pyo.Binary)
            for i in each:
                b.rules.add(b.buy[i] <= 5 * unit * b.opens[i])
                b.rules.add(b.buy[i] >= least_lot * unit * b.opens[i])
                cost += 4 * b.opens[i]
        if has_capacity and count > 1:
            b.rules.add(b.buy[0] + b.buy[1] <= 8 * unit)
        return (-money if is_profit else money) * (cost + 1)

    sizes = [1, *rng.integers(1, 4, stages)]
    outcomes, chances = [[outcome() for _ in range(size)] for size in sizes[1:]], []
    for rows, columns in pairwise(sizes):
        weights = rng.random((rows, columns)) ** 4 * (rng.random((rows, columns)) > 0.2)
        weights[range(rows), rng.integers(columns, size=rows)] += 0.2
        weights /= weights.sum(axis=1, keepdims=True)
        chances.append(weights if seed % 2 else weights[0])

    def risk():
        return CVaR(rng.choice([0.05, 0.3, 0.6]), rng.choice([0.2, 0.5, 1.0]))

    risks = [None, risk(), [risk() if rng.random() < 0.6 else None for _ in range(stages)]]
    options = {"sense": "max" if is_profit else "min", "risk": risks[rng.integers(3)]}
    states = {i: state() for i in range(count)}
    return Model(stage, states, outcomes, chances, **options), is_whole or not has_binaries


def optimum_of_whole_tree(model):
    """In the model's own sign, or else NO_PLAN or UNBOUNDED."""
    whole, sign = pyo.ConcreteModel(), -1 if model.sense == "max" else 1
    whole.x, whole.rules = pyo.VarList(), pyo.ConstraintList()
    whole.nodes = pyo.Block(pyo.Any)

    def variable(lower=None, upper=None, integer=False):
        new = whole.x.add()
        new.domain, new.bounds = pyo.Integers if integer else pyo.Reals, (lower, upper)
        return new

    def from_stage(t, last, before):
        if t == len(model.outcomes):
            return 0
        values = {}
        for k in np.flatnonzero(model.probabilities[t][last]):
            after = {
                name: variable(s.lower, s.upper, s.integer) for name, s in model.states.items()
            }
            cost = model.stage(
                whole.nodes[len(whole.nodes)], t, model.outcomes[t][k], before, after
            )
            values[k] = sign * cost + from_stage(t + 1, k, after)
        chances = model.probabilities[t][last].tolist()
        mean = sum(chances[k] * value for k, value in values.items())
        if not (risk := model.risks[t]):
            return mean
        tail = threshold = variable()
        for k, value in values.items():
            excess = variable(0)
            whole.rules.add(excess >= value - threshold)
            tail = tail + chances[k] / float(risk.tail) * excess
        return float(1 - risk.weight) * mean + float(risk.weight) * tail

    initial = {name: variable(s.initial, s.initial) for name, s in model.states.items()}
    whole.aim = pyo.Objective(expr=from_stage(0, 0, initial))

    def solved():
        options = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
        found = SolverFactory("highs").solve(whole, rel_gap=1e-9, abs_gap=0, threads=1, **options)
        is_optimal = found.termination_condition.name == "convergenceCriteriaSatisfied"
        return found.incumbent_objective if is_optimal else None

    if (optimum := solved()) is not None:
        return sign * optimum
    whole.aim.expr = 0 * whole.x[1]
    return NO_PLAN if solved() is None else UNBOUNDED
