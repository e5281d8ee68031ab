"""A tree's nested risk, as rows of its MILP and as a figure of any solution."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.methods.risk import CVaR, risk_of
from suls.milp.milp import Milp, Row


class NodeCost(NamedTuple):
    """What one node pays."""

    columns: Ints
    prices: Floats
    constant: float


class Family(NamedTuple):
    """A node's `children`, and the `risk` that stands for their expectation."""

    children: list[int]
    shares: Floats
    risk: CVaR | None


class Nesting:
    """A node's value is its cost plus the risk of its children's values.

    Nodes come parents first, and the roots have the parent -1. `risks` has each one's stage's.
    """

    def __init__(
        self, parents: Ints, shares: Floats, risks: Sequence[CVaR | None], costs: Sequence[NodeCost]
    ) -> None:
        children = defaultdict(list)
        for node, parent in enumerate(parents.tolist()):
            children[parent].append(node)
        self._costs = costs
        self._families = {
            parent: Family(nodes, shares[nodes], risks[nodes[0]] if len(nodes) > 1 else None)
            for parent, nodes in children.items()
        }

    def as_objective(self, milp: Milp) -> Milp:
        """With a column v for each node's value. After Rockafellar and Uryasev (2000),

        CVaR = the least η + Σ share · excess / tail, where each excess ≥ v - η and ≥ 0.
        """
        first_value = milp.size
        lower, rows = [-np.inf] * len(self._costs), list[Row]()

        def new_column(least: float) -> int:
            lower.append(least)
            return first_value + len(lower) - 1

        def terms_of(family: Family) -> dict[int, float]:
            values = [first_value + child for child in family.children]
            shares = dict(zip(values, family.shares.tolist(), strict=True))
            if not (risk := family.risk):
                return shares
            threshold = new_column(-np.inf)
            terms = {threshold: risk.weight}
            for value, share in shares.items():
                excess = new_column(0.0)
                rows.append(Row({excess: 1.0, value: -1.0, threshold: 1.0}, 0.0))
                terms |= {value: (1 - risk.weight) * share, excess: risk.weight * share / risk.tail}
            return {column: factor for column, factor in terms.items() if factor}

        for node, (columns, prices, constant) in enumerate(self._costs):
            terms = dict(zip(columns.tolist(), prices.tolist(), strict=True))
            terms |= terms_of(self._families[node]) if node in self._families else {}
            rows.append(Row(terms | {first_value + node: -1.0}, -constant, -constant))
        of_roots = terms_of(self._families[-1])
        nested = milp.scaled(0.0).with_columns(0.0, lower, np.inf).with_rows(rows)
        nested.cost[list(of_roots)] = list(of_roots.values())
        return nested

    def costs_of(self, points: Floats) -> Floats:
        """It reads the nodes' own columns alone, and none of those that `as_objective` adds."""
        values = np.zeros((len(points), len(self._costs) + 1))  # The last is the roots' parent.
        for node, (columns, prices, constant) in enumerate(self._costs):
            values[:, node] = (points[:, columns] * prices).sum(axis=1) + constant
        for parent in sorted(self._families, reverse=True):
            children, shares, risk = self._families[parent]
            values[:, parent] += risk_of(risk, shares, values[:, children])
        return values[:, -1]
