"""Path inequalities (31). For a node ℓ, and any set S of nodes on the path P(ℓ) to it:

    z + Σ_{n ∈ S} x_n + Σ_{n ∈ P(ℓ) ∖ S} d_{nℓ} y_n ≥ D_ℓ

z is the entering stock, d_{nℓ} the demand from n to ℓ, and D_ℓ that from the root. The most
violated S holds the nodes where x_n ≤ d_{nℓ} y_n, so the separation is exact.
"""

import numpy as np

from suls.arrays import Floats, Indices, Ints
from suls.compiling import kernel
from suls.paper.relaxation.inequalities._kernels import (
    ROWS,
    TIE,
    doubled,
    sums_from_the_root,
    write_least_terms,
)
from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution


def separate(solution: LpSolution, repeated_paths: bool = False) -> Rows:
    """A node without demand has its parent's inequality. The authors' program adds it again."""
    parent, demand, point, violation, _ = solution
    return Rows(*_separate(parent, demand, point, violation, repeated_paths))


@kernel(f"{ROWS}(i8[::1], f8[:, ::1], f8[:, ::1], f8, b1)")
def _separate(
    parent: Ints, demand: Floats, point: Floats, violation: float, repeats: bool
) -> tuple[Floats, Indices, Indices, Floats]:
    trees, size = demand.shape
    lower, starts, rows = np.empty(trees * size), np.zeros(trees * size + 1, np.int32), 0
    columns, values = np.empty(8 * size + 8, np.int32), np.empty(8 * size + 8)
    nodes, delta, flat = np.empty(size, np.int64), np.empty(size), point.reshape(-1)
    for tree in range(trees):
        offset, total = tree * point.shape[1], sums_from_the_root(parent, demand[tree])
        for last in range(size):
            is_repeat = demand[tree, last] == 0 and not repeats
            if is_repeat or total[last] - point[tree, 2 * size] <= violation:
                continue
            count, node = 0, last
            while node >= 0:
                ahead = total[last] - total[node] + demand[tree, node]
                nodes[count], delta[count] = node, min(ahead, total[last])
                count, node = count + 1, parent[node]
            if starts[rows] + count + 1 > len(columns):
                columns, values = doubled(columns, values)
            covered, end = write_least_terms(
                flat, offset, nodes, delta, count, TIE, columns, values, starts[rows]
            )
            if total[last] - covered > violation:
                lower[rows], starts[rows + 1] = total[last], end
                rows += 1
    return lower[:rows], starts[: rows + 1], columns[: starts[rows]], values[: starts[rows]]
