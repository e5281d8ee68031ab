"""The baseline for speed: textbook SDDP on the LP relaxation, written directly on highspy.

It has one warm LP for each stage and Markov state, and shares no code with `suls`. It needs costs
that are not negative, and outcomes that change only bounds and costs.
"""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

import suls


class Program(NamedTuple):
    """Its first columns are the entering states, and the next the leaving ones."""

    cost: Any
    constant: float
    bounds: Any
    sides: Any
    rows: list[tuple[list[int], list[float]]]


def _program(model: suls.Model, t: int, outcome: Any) -> Program:
    m = pyo.ConcreteModel()
    m.states = pyo.Var(range(2), range(len(model.states)))
    before, after = ({n: m.states[side, k] for k, n in enumerate(model.states)} for side in (0, 1))
    for name, state in model.states.items():
        after[name].bounds = state.lower, state.upper
    m.block = pyo.Block()
    goal = generate_standard_repn(model.stage(m.block, t, outcome, before, after))
    variables = list(m.component_data_objects(pyo.Var))
    constraints = list(m.component_data_objects(pyo.Constraint))
    column = {id(variable): k for k, variable in enumerate(variables)}
    cost = np.zeros(len(variables))
    cost[[column[id(variable)] for variable in goal.linear_vars]] = goal.linear_coefs
    bodies = [generate_standard_repn(constraint.body) for constraint in constraints]
    sides = _limits(constraints) - np.array([[body.constant] for body in bodies])
    rows = [([column[id(x)] for x in body.linear_vars], list(body.linear_coefs)) for body in bodies]
    return Program(cost, goal.constant, _limits(variables), sides, rows)


def _limits(items: list[Any]) -> Any:
    limits = np.array([(item.lb, item.ub) for item in items], float)
    return np.where(np.isnan(limits), [-np.inf, np.inf], limits)


class StageLp:
    """With the cuts that follow some of the stage's outcomes. Its last column is the cost-to-go."""

    def __init__(self, programs: list[Program], states: int) -> None:
        self._programs, self._states, first = programs, states, programs[0]
        assert all(one.rows == first.rows for one in programs), "an outcome changes the matrix"
        self._lp: Any = highspy.Highs()
        self._lp.silent()
        self._lp.setOptionValue("presolve", "off")
        for price, (lower, upper) in zip(
            [*first.cost, 1], [*first.bounds, (0, np.inf)], strict=True
        ):
            self._lp.addCol(price, lower, upper, 0, [], [])
        for (least, most), (columns, values) in zip(first.sides, first.rows, strict=True):
            self._lp.addRow(least, most, len(columns), columns, values)
        self._entering = np.arange(states, dtype=np.int32)
        self._prices = _varying([one.cost[:, None] for one in programs])
        self._columns = _varying([one.bounds for one in programs])
        self._rows = _varying([one.sides for one in programs])

    def solve(self, outcome: int, state: Any) -> tuple[float, Any]:
        lp, program = self._lp, self._programs[outcome]
        if len(prices := self._prices):
            lp.changeColsCost(len(prices), prices, program.cost[prices])
        if len(columns := self._columns):
            lp.changeColsBounds(len(columns), columns, *program.bounds[columns].T)
        if len(rows := self._rows):
            lp.changeRowsBounds(len(rows), rows, *program.sides[rows].T)
        lp.changeColsBounds(self._states, self._entering, state, state)
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            lp.clearSolver()
            lp.run()
        assert lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return lp.getObjectiveValue() + program.constant, lp.getSolution()

    def add_cut(self, intercept: float, slopes: Any) -> None:
        columns = [*range(self._states, 2 * self._states), len(self._programs[0].cost)]
        self._lp.addRow(intercept, np.inf, len(columns), columns, [*-slopes, 1])


def _varying(tables: list[Any]) -> Any:
    return np.flatnonzero((np.array(tables) != tables[0]).any(axis=(0, 2))).astype(np.int32)


def train(model: suls.Model) -> Iterator[tuple[float, float]]:
    """The seconds and the lower bound after each iteration. Building the LPs is not counted."""
    count, stages = len(model.states), range(len(model.outcomes))
    chances = [*model.probabilities, np.zeros((len(model.outcomes[-1]), 1))]
    lps = []
    for t in stages:
        programs = [_program(model, t, outcome) for outcome in model.outcomes[t]]
        futures = [row.tobytes() for row in chances[t + 1]]
        alike = {future: StageLp(programs, count) for future in set(futures)}
        lps.append([alike[future] for future in futures])

    def expected(t: int, last: int, state: Any) -> tuple[float, Any]:
        value, slopes = 0.0, np.zeros(count)
        for outcome in np.flatnonzero(chances[t][last]).tolist():
            cost, solution = lps[t][outcome].solve(outcome, state)
            value += chances[t][last, outcome] * cost
            slopes += chances[t][last, outcome] * np.array(solution.col_dual[:count])
        return value, slopes

    initial = np.array([state.initial for state in model.states.values()], float)
    generator, start = np.random.default_rng(0), time.perf_counter()
    while True:
        path = [(0, initial)]
        for t in stages[:-1]:
            last, state = path[-1]
            outcome = generator.choice(len(model.outcomes[t]), p=chances[t][last])
            _, solution = lps[t][outcome].solve(outcome, state)
            path.append((outcome, np.array(solution.col_value[count : 2 * count])))
        for t in reversed(stages[1:]):
            last, state = path[t]
            value, slopes = expected(t, last, state)
            lps[t - 1][last].add_cut(value - slopes @ state, slopes)
        bound, _ = expected(0, 0, initial)
        yield time.perf_counter() - start, bound
