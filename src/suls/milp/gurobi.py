"""Gurobi."""

import math
import threading
from typing import Any

import gurobipy as gp
import numpy as np

from suls.arrays import Floats, Ints
from suls.clock import pass_on_ctrl_c
from suls.errors import SolverError
from suls.milp.milp import Milp, Solution
from suls.milp.solvers import TOLERANCE, Listener, NoOptimum, Tolerances

NO_OPTIMUM = (gp.GRB.INFEASIBLE, gp.GRB.INF_OR_UNBD, gp.GRB.UNBOUNDED)
_shared = threading.local()


def _new_environment() -> Any:
    return gp.Env(params={"OutputFlag": 0, "Threads": 1})


def _shared_environment() -> Any:
    """Each takes a licence, so models share one unless they may be solved at the same time."""
    if not hasattr(_shared, "environment"):
        _shared.environment = _new_environment()
    return _shared.environment


class Backend:
    """Gurobi's rows have one side. One with two is an equation, with a slack between the sides."""

    def __init__(self, tolerances: Tolerances, is_repeated: bool) -> None:
        self._tolerances = tolerances
        self._environment = _new_environment() if tolerances.is_threaded else _shared_environment()
        self.steps = 0

    def load(self, milp: Milp) -> None:
        self._model = model = gp.Model(env=self._environment)
        model.Params.FeasibilityTol = model.Params.OptimalityTol = TOLERANCE
        model.Params.MIPGap = self._tolerances.gap
        model.Params.IntFeasTol = self._tolerances.integrality
        model.Params.Presolve = 0 if self._tolerances.is_careful else -1
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._slacks: list[Any] = []  # For each row, None if it has never had two sides.
        self.extend(milp)

    def extend(self, more: Milp) -> None:
        first = len(self._rows)
        if more.size:
            added = self._model.addMVar(more.size, more.lower, more.upper, more.cost)
            self._columns += added.tolist()
        for columns, values in more.each_row():
            terms = gp.LinExpr(values, [self._columns[column] for column in columns])
            self._rows.append(self._model.addLConstr(terms, "=", 0.0))
            self._slacks.append(None)
        self._model.update()
        self.set_sides(np.arange(first, len(self._rows)), more.least, more.most)

    def drop_rows(self, rows: Ints) -> None:
        for row in rows[::-1].tolist():
            self._model.remove(self._rows.pop(row))
            if (slack := self._slacks.pop(row)) is not None:
                self._model.remove(slack)

    def drop_columns(self, columns: Ints) -> None:
        self._model.remove([self._columns.pop(column) for column in columns[::-1].tolist()])

    def _set(self, attribute: str, columns: Ints, values: list[Any]) -> None:
        self._model.setAttr(attribute, [self._columns[k] for k in columns.tolist()], values)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._set("Obj", columns, costs.tolist())

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._set("LB", columns, lower.tolist())
        self._set("UB", columns, upper.tolist())

    def set_sides(self, rows: Ints, least: Floats, most: Floats) -> None:
        for number, low, high in zip(rows.tolist(), least.tolist(), most.tolist(), strict=True):
            row = self._rows[number]
            if self._slacks[number] is None and -math.inf < low != high < math.inf:
                self._slacks[number] = self._model.addVar(column=gp.Column([-1.0], [row]))
            if (slack := self._slacks[number]) is not None:
                row.Sense, row.RHS, slack.LB, slack.UB = "=", 0.0, low, high
            elif low == -math.inf:
                row.Sense, row.RHS = "<", high
            else:
                row.Sense, row.RHS = "=" if low == high else ">", low

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for row, column, value in zip(rows, columns, values.tolist(), strict=True):
            self._model.chgCoeff(self._rows[row], self._columns[column], value)

    def _run(self, seconds: float) -> bool:
        model = self._model
        model.Params.TimeLimit = seconds
        model.optimize()
        if model.Status in NO_OPTIMUM:
            raise NoOptimum("Gurobi reported 'infeasible or unbounded'")
        if model.Status == gp.GRB.INTERRUPTED:
            pass_on_ctrl_c()
        elif model.Status not in (gp.GRB.OPTIMAL, gp.GRB.TIME_LIMIT):
            raise SolverError(f"Gurobi reported the status {model.Status}")
        self.steps += int(model.IterCount)
        return bool(model.Status == gp.GRB.OPTIMAL)

    def solve_lp(self, seconds: float) -> float | None:
        return float(self._model.ObjVal) if self._run(seconds) else None

    def point(self) -> Floats:
        return np.array(self._model.getAttr("X", self._columns))

    def reduced_costs(self, count: int) -> Floats:
        return np.array(self._model.getAttr("RC", self._columns[:count]))

    def duals(self) -> Floats:
        return np.array(self._model.getAttr("Pi", self._rows))

    def search(
        self, integers: Ints, constant: float, seconds: float, listener: Listener | None
    ) -> Solution:
        model = self._model
        model.ObjCon = constant
        self._set("VType", integers, ["I"] * len(integers))
        try:
            is_optimal = self._run(seconds)
            return Solution(model.ObjBound, self.point() if model.SolCount else None, is_optimal)
        finally:
            model.ObjCon = 0.0
            self._set("VType", integers, ["C"] * len(integers))
