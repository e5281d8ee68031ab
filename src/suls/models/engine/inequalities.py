"""A user's function as a family of inequalities on the subtrees of their own model."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from suls.arrays import Floats
from suls.errors import InputError
from suls.hooks import Hook, name_of
from suls.milp.from_pyomo import Columns
from suls.milp.milp import Row
from suls.models.compiling.stage import StageBlock
from suls.models.tree import Tree

WORK_PER_NODE = 2.0  # A call takes about as long as so many small LPs, for each node that it gets.


class ModelInequalities:
    """Subtrees take turns with the same Pyomo blocks, so few of those are ever built."""

    def __init__(self, function: Hook, violation: float) -> None:
        self._function, self._violation = function, violation
        self.place = f"the inequality function {name_of(function)}"
        self.work = 0.0
        self._blocks: dict[tuple[int, int], list[StageBlock]] = defaultdict(list)
        self._holder = pyo.ConcreteModel()
        self._holder.row = pyo.Constraint(expr=pyo.Constraint.Feasible)

    def violated(self, tree: Tree, point: Floats) -> list[Row]:
        nodes = self._nodes_holding(tree, point)
        self.work += WORK_PER_NODE * len(nodes)
        columns = Columns(
            pair
            for number, node in enumerate(nodes)
            for pair in zip(node.variables, tree.columns(number).tolist(), strict=True)
        )
        returned = self._function(nodes)
        listed = returned if isinstance(returned, Iterable) else [returned]
        rows = [self._row(one, columns) for one in listed if one is not None and one is not True]
        rows = list(map(tree.in_its_units, rows))
        return [row for row in rows if _violation(row, point) > self._violation]

    def _nodes_holding(self, tree: Tree, point: Floats) -> list[StageBlock]:
        nodes: list[StageBlock] = []
        uses = Counter[tuple[int, int]]()
        for number, key in enumerate(zip(tree.t.tolist(), tree.outcome.tolist(), strict=True)):
            blocks = self._blocks[key]
            if uses[key] == len(blocks):
                blocks.append(StageBlock(tree.model.model, *key))
            node = blocks[uses[key]]
            uses[key] += 1
            node.parent = nodes[tree.parent[number]] if number else None
            node.hold(tree.values(number, point))
            nodes.append(node)
        return nodes

    def _row(self, given: Any, columns: Columns) -> Row:
        if not isinstance(given, RelationalExpression):
            raise InputError(
                f"{self.place} must return a list of Pyomo inequalities, not {type(given).__name__}"
            )
        self._holder.row.set_value(given)
        return columns.row(self._holder.row, f"an inequality of {self.place}")


def _violation(row: Row, point: Floats) -> float:
    terms, least, most = row
    level = sum(value * point[column] for column, value in terms.items())
    return float(max(least - level, level - most))
