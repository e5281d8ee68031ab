"""The shortest paths that choose the nodes of a tree inequality, as the authors find them."""

import numpy as np

from suls.arrays import Floats, Ints
from suls.compiling import kernel

# An LP is solved a little above its stock, which takes as little off a distance that is whole.
ALLOWANCE = 1e-3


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
