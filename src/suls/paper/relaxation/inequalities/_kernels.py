"""Compiled steps that path and tree inequalities share."""

import numpy as np

from suls.arrays import Floats, Indices, Ints
from suls.compiling import kernel

ROWS = "Tuple((f8[::1], i4[::1], i4[::1], f8[::1]))"
# x and Δy tie if they differ by less.
TIE = 1e-9


@kernel("f8[::1](i8[::1], f8[::1])")
def sums_from_the_root(parent: Ints, values: Floats) -> Floats:
    sums = np.empty(len(parent))
    for node in range(len(parent)):
        sums[node] = values[node] + (sums[parent[node]] if parent[node] >= 0 else 0.0)
    return sums


@kernel("Tuple((i4[::1], f8[::1]))(i4[::1], f8[::1])")
def doubled(columns: Indices, values: Floats) -> tuple[Indices, Floats]:
    return np.concatenate((columns, columns)), np.concatenate((values, values))


@kernel("Tuple((f8, i8))(f8[::1], i8, i8[::1], f8[::1], i8, f8, i4[::1], f8[::1], i8)")
def write_least_terms(
    point: Floats,
    offset: int,
    nodes: Ints,
    delta: Floats,
    count: int,
    tie: float,
    columns: Indices,
    values: Floats,
    end: int,
) -> tuple[float, int]:
    """Write z + Σ min(x_n, Δ_n y_n) over the first `count` of `nodes`, from entry `end` on.

    Returns its value at `point`, whose subtree starts at `offset`, and the next free entry.
    """
    size = len(nodes)
    covered = point[offset + 2 * size]
    columns[end], values[end] = offset + 2 * size, 1.0
    end += 1
    for index in range(count):
        x, y, weight = offset + nodes[index], offset + size + nodes[index], delta[index]
        if weight <= 0:
            continue
        if point[x] <= weight * point[y] + tie:
            covered += point[x]
            columns[end], values[end] = x, 1.0
        else:
            covered += weight * point[y]
            columns[end], values[end] = y, weight
        end += 1
    return covered, end
