"""Formulation (1)-(4) on subtrees, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from suls.arrays import Floats, Ints
from suls.milp.highs import check, load, new_solver
from suls.milp.milp import Milp
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree


class Layout(NamedTuple):
    """A subtree's columns: x and y per node, z, s per node, then θ and the bits u per leaf."""

    nodes: int
    leaves: int = 0
    bits: int = 0

    @property
    def z(self) -> int:
        return 2 * self.nodes

    @property
    def stock(self) -> int:
        return self.z + 1

    @property
    def theta(self) -> int:
        return self.stock + self.nodes

    @property
    def first_bit(self) -> int:
        return self.theta + self.leaves

    @property
    def width(self) -> int:
        return self.first_bit + self.leaves * self.bits


def add_rows(model: highspy.Highs, rows: Rows) -> None:
    if rows.size:
        entries = len(rows.values), rows.starts[:-1], rows.columns, rows.values
        check(model.addRows(rows.size, rows.lower, np.full(rows.size, np.inf), *entries))


def with_rows(milp: Milp, rows: Rows, are_equations: bool = False) -> Milp:
    most = rows.lower if are_equations else np.inf
    return milp.with_entries(np.diff(rows.starts), rows.columns, rows.values, rows.lower, most)


def objective_scale(tree: Subtree) -> float:
    """Lifts the costs of unlikely nodes above the solver's tolerances; a power of 2 is exact."""
    least = tree.probability[tree.probability > 0].min()
    return float(2.0 ** min(round(-np.log2(least)), 14))


def build(trees: Sequence[Subtree], layout: Layout) -> highspy.Highs:
    model = new_solver()
    load(model, formulate(trees, layout))
    return model


def formulate(trees: Sequence[Subtree], layout: Layout) -> Milp:
    """The LP relaxations of subtrees of one shape, side by side, with z fixed at 0."""
    shape, size = trees[0], layout.nodes
    cost = np.zeros((len(trees), layout.width))
    for line, tree in zip(cost, trees, strict=True):
        unit_costs = tree.production_cost, tree.setup_cost, tree.holding_cost
        for start, unit_cost in zip((0, size, layout.stock), unit_costs, strict=True):
            line[start : start + size] = tree.probability * unit_cost
    cost[:, layout.theta : layout.first_bit] = shape.probability[shape.leaves[: layout.leaves]]
    upper = np.full(cost.shape, np.inf)
    upper[:, size : layout.z] = upper[:, layout.first_bit :] = 1.0
    upper[:, layout.z] = 0.0

    lp = Milp().with_columns(cost.ravel() * objective_scale(shape), 0.0, upper.ravel())
    offsets = np.arange(len(trees))[:, None, None] * layout.width

    def add(lower: Floats, columns: list[Ints], values: list[Floats | float], equal: bool) -> None:
        nonlocal lp
        placed = (np.stack(columns, axis=1) + offsets).reshape(len(lower), -1)
        weights = np.stack([np.broadcast_to(value, len(lower)) for value in values], axis=1)
        lp = with_rows(lp, Rows.from_dense(lower, placed, weights), equal)

    node = np.arange(size, dtype=np.int64)
    demand = np.concatenate([tree.demand for tree in trees])
    big_m = np.concatenate([tree.big_m for tree in trees])
    # z stands just before s, so the root's parent, -1, finds it.
    add(demand, [node, layout.stock + shape.parent, layout.stock + node], [1.0, 1.0, -1.0], True)
    add(np.zeros(len(big_m)), [node, size + node], [-1.0, big_m], False)
    if layout.bits:
        first = layout.first_bit + np.arange(layout.leaves, dtype=np.int64) * layout.bits
        columns = [layout.stock + shape.leaves, *(first + bit for bit in range(layout.bits))]
        values = [-1.0, *(shape.unit * 2.0**bit for bit in range(layout.bits))]
        add(np.zeros(len(trees) * layout.leaves), columns, list(values), True)
    return lp
