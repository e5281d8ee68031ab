"""Separation of path inequalities (31) and tree inequalities (32).

Both read z + Σ (x_n or Δ_n y_n) ≥ D, with the entering stock z in the place of s^0. A path
inequality is the tree inequality of a set O with one member.

The kernels work on several subtrees of one shape at a time. `demand` and `point` have a line
for each, and a line of `point` starts with x, y and z. Columns index the flattened `point`.
"""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Indices, Ints
from suls.compiling import kernel
from suls.relaxation.rows import Rows
from suls.relaxation.truncated_paths import truncated_predecessors

_ROWS = "Tuple((f8[::1], i4[::1], i4[::1], f8[::1]))"


class Round(NamedTuple):
    """What to look for at one LP solution.

    `truncated` builds tree inequalities as the authors' program does: on whole-number distances,
    from every node even if its set O has one member, and with Δy where x and Δy tie.
    """

    paths: bool = False
    trees: bool = False
    truncated: bool = False


def separate(
    parent: Ints, demand: Floats, point: Floats, sought: Round, violation: float, unit: float = 1.0
) -> Rows:
    """The violated inequalities of one round, paths first. A unit of the grid measures `unit`."""
    return Rows(*_separate(parent, demand, point, *sought, violation, unit))


@kernel("i8[::1](f8[::1], f8[::1], i8[::1])")
def _predecessors(total: Floats, setups: Floats, by_total: Ints) -> Ints:
    """Each node's predecessor on its shortest path from the dummy node, which is -1.

    An arc i→j costs (D_j - D_i) Y_j, so each unit of demand is best charged to the node with
    the least Y among those that cover it. The predecessor of j is thus the last node in order
    of D that has a smaller D and a smaller Y, and one pass with a stack finds them all.
    """
    size = len(total)
    predecessor = np.empty(size, np.int64)
    stack = np.empty(size, np.int64)
    height = first = 0
    while first < size:
        last, best = first, by_total[first]
        while last < size and total[by_total[last]] == total[best]:
            node = by_total[last]
            place = height
            while place > 0 and setups[stack[place - 1]] >= setups[node] - 1e-9:
                place -= 1
            predecessor[node] = stack[place - 1] if place > 0 else -1
            if setups[node] < setups[best]:
                best = node
            last += 1
        if total[best] > 0:
            while height > 0 and setups[stack[height - 1]] >= setups[best] - 1e-9:
                height -= 1
            stack[height] = best
            height += 1
        first = last
    return predecessor


@kernel(f"{_ROWS}(i8[::1], f8[:, ::1], f8[:, ::1], b1, b1, b1, f8, f8)")
def _separate(
    parent: Ints,
    demand: Floats,
    point: Floats,
    with_paths: bool,
    with_trees: bool,
    truncated: bool,
    violation: float,
    unit: float,
) -> tuple[Floats, Indices, Indices, Floats]:
    trees, size = demand.shape
    lower = np.empty(2 * trees * size)
    starts = np.zeros(2 * trees * size + 1, np.int32)
    columns, values = np.empty(8 * size + 8, np.int32), np.empty(8 * size + 8)
    total, setups = np.empty(size), np.empty(size)
    delta, reach, touched = np.zeros(size), np.zeros(size), np.empty(size, np.int64)
    rows = 0
    for tree in range(trees):
        x, y, z = point[tree, :size], point[tree, size : 2 * size], point[tree, 2 * size]
        offset = tree * point.shape[1]
        for node in range(size):
            above = parent[node]
            total[node] = demand[tree, node] + (total[above] if above >= 0 else 0.0)
            setups[node] = y[node] + (setups[above] if above >= 0 else 0.0)
        predecessor = parent
        if with_trees and truncated:
            predecessor = truncated_predecessors(total / unit, setups)
        elif with_trees:
            predecessor = _predecessors(total, setups, np.argsort(total, kind="mergesort"))

        for candidate in range(0 if with_paths else size, 2 * size if with_trees else size):
            last, is_path = candidate % size, candidate < size
            # Without demand a node repeats its parent's path; with no predecessor, its own.
            if is_path:
                is_repeat = demand[tree, last] == 0
            else:
                is_repeat = predecessor[last] < 0 and not truncated
            if is_repeat or total[last] - z <= violation:
                continue
            tie = -1e-9 if truncated and not is_path else 1e-9
            count, member = 0, last
            while member >= 0:
                before = -1 if is_path else predecessor[member]
                step = total[member] - (total[before] if before >= 0 else 0.0)
                node = member
                while node >= 0:
                    if delta[node] == 0:
                        # Members come in falling order of D, so the first sets the cap on Δ.
                        reach[node] = total[member] - total[node] + demand[tree, node]
                        touched[count] = node
                        count += 1
                    delta[node] += step
                    node = parent[node]
                member = before

            end = starts[rows]
            if end + count + 1 > len(columns):
                columns = np.concatenate((columns, columns))
                values = np.concatenate((values, values))
            columns[end], values[end] = offset + 2 * size, 1.0
            end += 1
            covered = z
            for node in touched[:count]:
                weight = min(delta[node], reach[node])
                delta[node] = 0.0
                if weight <= 0:
                    continue
                if x[node] <= weight * y[node] + tie:
                    covered += x[node]
                    columns[end], values[end] = offset + node, 1.0
                else:
                    covered += weight * y[node]
                    columns[end], values[end] = offset + size + node, weight
                end += 1
            if total[last] - covered > violation:
                lower[rows] = total[last]
                rows += 1
                starts[rows] = end
    return lower[:rows], starts[: rows + 1], columns[: starts[rows]], values[: starts[rows]]
