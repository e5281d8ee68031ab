"""Tree inequalities (32). For nodes O = {o_1, …, o_k} in rising order of their demand D from the
root, and any set S among the nodes V(O) on the paths to them:

    z + Σ_{n ∈ S} x_n + Σ_{n ∈ V(O) ∖ S} Δ_n y_n ≥ D_{o_k}

Δ_n is the sum of the steps D_{o_i} − D_{o_{i−1}} over the o_i at or below n, but no more than the
demand from n to the last of those. For each node as o_k, a shortest path chooses O: a heuristic.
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
from suls.paper.relaxation.inequalities._shortest_paths import (
    exact_predecessors,
    truncated_predecessors,
)
from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution


def separate(solution: LpSolution, tree_distances: str) -> Rows:
    """With "whole" distances, as the authors have, O may have one member and Δy wins ties."""
    return Rows(*_separate(*solution, tree_distances == "whole"))


@kernel("i8(i8, i8[::1], i8[::1], f8[::1], f8[::1], i8[::1], f8[::1], f8[::1])")
def _coefficients(
    last: int,
    predecessor: Ints,
    parent: Ints,
    demand: Floats,
    total: Floats,
    nodes: Ints,
    delta: Floats,
    steps: Floats,
) -> int:
    """Fill `nodes` with V(O) and `delta` with Δ, for the O that ends in `last`.

    Returns the size of V(O). `steps` is room for the sums, and holds zeros before and after.
    """
    count, member = 0, last
    while member >= 0:
        before = predecessor[member]
        step = total[member] - (total[before] if before >= 0 else 0.0)
        node = member
        while node >= 0:
            if steps[node] == 0:
                # Members come in falling order of D, so the first sets the cap on Δ.
                nodes[count], delta[count] = node, total[member] - total[node] + demand[node]
                count += 1
            steps[node] += step
            node = parent[node]
        member = before
    for index in range(count):
        delta[index] = min(delta[index], steps[nodes[index]])
        steps[nodes[index]] = 0.0
    return count


@kernel(f"{ROWS}(i8[::1], f8[:, ::1], f8[:, ::1], f8, f8, b1)")
def _separate(
    parent: Ints, demand: Floats, point: Floats, violation: float, unit: float, is_whole: bool
) -> tuple[Floats, Indices, Indices, Floats]:
    trees, size = demand.shape
    lower, starts, rows = np.empty(trees * size), np.zeros(trees * size + 1, np.int32), 0
    columns, values = np.empty(8 * size + 8, np.int32), np.empty(8 * size + 8)
    nodes, delta, flat = np.empty(size, np.int64), np.empty(size), point.reshape(-1)
    steps, tie = np.zeros(size), -TIE if is_whole else TIE
    for tree in range(trees):
        offset, own = tree * point.shape[1], demand[tree]
        total = sums_from_the_root(parent, own)
        setups = sums_from_the_root(parent, point[tree, size : 2 * size])
        if is_whole:
            predecessor = truncated_predecessors(total / unit, setups)
        else:
            predecessor = exact_predecessors(total, setups, np.argsort(total, kind="mergesort"))
        for last in range(size):
            is_repeat = predecessor[last] < 0 and not is_whole  # It would be a path inequality.
            if is_repeat or total[last] - point[tree, 2 * size] <= violation:
                continue
            count = _coefficients(last, predecessor, parent, own, total, nodes, delta, steps)
            if starts[rows] + count + 1 > len(columns):
                columns, values = doubled(columns, values)
            covered, end = write_least_terms(
                flat, offset, nodes, delta, count, tie, columns, values, starts[rows]
            )
            if total[last] - covered > violation:
                lower[rows], starts[rows + 1] = total[last], end
                rows += 1
    return lower[:rows], starts[: rows + 1], columns[: starts[rows]], values[: starts[rows]]
