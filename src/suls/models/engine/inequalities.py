"""A user's function as a family of inequalities on the subtrees of their own model."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from suls.arrays import Floats
from suls.errors import InputError
from suls.hooks import Hook, name_of
from suls.milp.milp import Row
from suls.models.compiling.scaling import power_of_two_below
from suls.models.compiling.stage import StageBlock, inequality
from suls.models.tree import Tree


class ModelInequalities:
    """Subtrees take turns with the same Pyomo blocks, so few of those are ever built."""

    def __init__(self, function: Hook, violation: float) -> None:
        self._function, self._violation = function, violation
        self.place = f"the inequality function {name_of(function)}"
        self._blocks: dict[tuple[int, int, int], StageBlock] = {}
        self._holder = pyo.ConcreteModel()
        self._holder.row = pyo.Constraint(expr=pyo.Constraint.Feasible)

    def violated(self, tree: Tree, point: Floats) -> list[Row]:
        nodes: list[StageBlock] = []
        columns: dict[int, int] = {}
        copies = Counter[tuple[int, int]]()
        for number, key in enumerate(zip(tree.t.tolist(), tree.outcome.tolist(), strict=True)):
            copies[key] += 1
            if (*key, copies[key]) not in self._blocks:
                self._blocks[*key, copies[key]] = StageBlock(tree.model.model, *key)
            node, own = self._blocks[*key, copies[key]], tree.columns(number)
            node.parent = nodes[tree.parent[number]] if number else None
            node.hold(tree.values(number, point))
            columns |= zip(map(id, node.variables), own.tolist(), strict=True)
            nodes.append(node)
        returned = self._function(nodes)
        listed = returned if isinstance(returned, Iterable) else [returned]
        rows = [self._row(one, columns) for one in listed if one is not None and one is not True]
        rows = [in_units_of(tree, row) for row in rows]
        return [row for row in rows if _violation(row, point) > self._violation]

    def _row(self, given: Any, columns: dict[int, int]) -> Row:
        if not isinstance(given, RelationalExpression):
            raise InputError(
                f"{self.place} must return a list of Pyomo inequalities, not {type(given).__name__}"
            )
        self._holder.row.set_value(given)
        return inequality(self._holder.row, columns, f"an inequality of {self.place}")


def in_units_of(tree: Tree, row: Row) -> Row:
    """A user's row as the solver gets it. Its largest term that is no integer's comes near 1."""
    terms, least, most = row
    terms = {column: value * tree.column_units[column] for column, value in terms.items()}
    sizes = [abs(value) for column, value in terms.items() if not tree.milp.integer[column]]
    unit = power_of_two_below(max(sizes or map(abs, terms.values()), default=1.0))
    return {column: value / unit for column, value in terms.items()}, least / unit, most / unit


def _violation(row: Row, point: Floats) -> float:
    terms, least, most = row
    level = sum(value * point[column] for column, value in terms.items())
    return float(max(least - level, level - most))
