"""The shortest paths that choose the nodes of a tree inequality: exact, or the authors'."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.compiling import kernel

# An LP is solved a little above its stock, which takes as little off a distance that is whole.
ALLOWANCE = 1e-3


@kernel("i8[::1](f8[::1], f8[::1], i8[::1])")
def exact_predecessors(total: Floats, setups: Floats, by_total: Ints) -> Ints:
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


@kernel("i8[::1](f8[::1], f8[::1])")
def truncated_predecessors(total: Floats, setups: Floats) -> Ints:
    """Each node's predecessor by Dijkstra's method, with distances cut down to whole numbers.

    An arc i→j exists where D_i < D_j and costs (D_j - D_i) Y_j; `total` is D, in units of the
    grid, and `setups` is Y. The start is a dummy node, -1. Any choice gives a valid inequality.
    """
    size = len(total)
    distance = np.floor(total * setups + ALLOWANCE)
    predecessor = np.full(size, -1, np.int64)
    waiting = distance.copy()
    for _ in range(size - 1):
        nearest = np.argmin(waiting)
        waiting[nearest] = np.inf
        reached, covered = distance[nearest] + ALLOWANCE, total[nearest]
        for node in range(size):
            through = reached + (total[node] - covered) * max(setups[node], 0.0)
            if through < distance[node] and covered < total[node] and waiting[node] < np.inf:
                distance[node] = waiting[node] = np.floor(through)
                predecessor[node] = nearest
    return predecessor
