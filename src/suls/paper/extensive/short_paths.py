"""Path inequalities (31) for a large tree, in the form that ends in a node's stock:

    Σ_{n ∈ S} x_n ≤ Σ_{n ∈ S} d_{nℓ} y_n + s_ℓ

S lies among the last few nodes on the path to ℓ, so a row is short however deep ℓ is. With one
node this is x ≤ d y + s.
"""

from collections.abc import Iterator

import numpy as np

from suls.arrays import Floats, Ints
from suls.paper.relaxation.model import Layout
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree

# A round may add this many rows of reach 1, half as many of reach 2, and so on. The many that are
# left lie near the leaves: they cost as many pivots, and weigh little in the bound.
ROWS_PER_ROUND = 20_000


def separate(tree: Subtree, point: Floats, reach: int, violation: float) -> Rows:
    """The violated rows over at most `reach` nodes that weigh most in the expected cost."""
    layout, everywhere = Layout(tree.size), np.arange(tree.size)
    excess = sum(over for _, _, over in _steps_back(tree, point, everywhere, reach))
    excess = excess - point[layout.stock : layout.theta]
    violated = np.flatnonzero(excess > violation)
    weight = (tree.probability * excess)[violated]
    ends = np.sort(violated[np.argsort(-weight, kind="stable")[: ROWS_PER_ROUND // reach]])

    columns: list[Ints] = [layout.stock + ends]
    values: list[Floats] = [np.ones(len(ends))]
    for nodes, ahead, over in _steps_back(tree, point, ends, reach):
        columns += [nodes, tree.size + nodes]
        values += [np.where(over > 0, -1.0, 0.0), np.where(over > 0, ahead, 0.0)]
    return Rows.from_dense(np.zeros(len(ends)), np.stack(columns, 1), np.stack(values, 1))


def _steps_back(
    tree: Subtree, point: Floats, ends: Ints, reach: int
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For each step up from the `ends`: the nodes n, d_{nℓ}, and max(x_n - d_{nℓ} y_n, 0)."""
    nodes, ahead = ends, np.zeros(len(ends))
    for _ in range(min(reach, len(tree.layers()))):
        is_node = nodes >= 0
        ahead = ahead + tree.demand[nodes] * is_node
        over = point[nodes] - ahead * point[tree.size + nodes]
        yield nodes, ahead, np.where(is_node & (over > 1e-9), over, 0.0)
        nodes = np.where(is_node, tree.parent[nodes], -1)
