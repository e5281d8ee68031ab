"""A better plan from a rounded LP, by trying small changes one period at a time.

A plan is a set-up and a target stock for each node. A node that sets up, or would run short,
produces up to its target, so every change leaves the plan feasible. The nodes of one period head
subtrees that share nothing, so one pass down the tree tries a change at all of them.

Fixing the rounded set-ups and solving the LP again is the usual way. It is slower, and ends about
4% above the optimum where this ends about 1% above it.
"""

import time

import numpy as np
import numpy.typing as npt

from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.paper.subtree import Subtree

Flags = npt.NDArray[np.bool_]
# For each sweep through the periods, the changes of a target that it tries, in mean demands.
STEPS = ((0.5, 1, 2), (0.25, 0.5, 1), (0.04, 0.12, 0.3), (0.02, 0.08, 0.7))


class LocalSearch:
    """In the grid's units. With `is_whole`, all targets are whole numbers."""

    def __init__(
        self, tree: Subtree, initial_stock: float, is_whole: bool, sets_up: Flags, target: Floats
    ) -> None:
        self._tree, self._initial_stock, self._is_whole = tree, initial_stock, is_whole
        self._sets_up, self._target = sets_up.copy(), self._rounded(target)
        self._stock, self._head = np.empty(tree.size), np.empty(tree.size, np.int64)
        self._costs_below(slice(0, 1))

    def _rounded(self, target: Floats) -> Floats:
        return np.maximum(target.round() if self._is_whole else target, 0.0)

    def production(self) -> Floats:
        entering = np.append(self._stock, self._initial_stock)[self._tree.parent]
        made: Floats = self._stock + self._tree.demand - entering
        return made

    def improve(self, sweeps: int, deadline: float) -> bool:
        """Go back and forth through the periods. Returns whether there was time for all."""
        layers, mean_demand = self._tree.layers(), float(self._tree.demand.mean())
        for sweep in range(sweeps):
            steps = [
                sign * size * mean_demand for sign in (-1, 1) for size in STEPS[sweep % len(STEPS)]
            ]
            for layer in layers if sweep % 2 else layers[::-1]:
                if time.time() > deadline:
                    return False
                self._improve_period(layer, steps)
        return True

    def _improve_period(self, layer: slice, steps: list[float]) -> None:
        sets_up, target = self._sets_up[layer].copy(), self._target[layer].copy()
        changes = [(~sets_up, target), (np.zeros_like(sets_up), np.zeros_like(target))]
        changes += [(sets_up | (step > 0), self._rounded(target + step)) for step in steps]
        best, best_sets_up, best_target = self._costs_below(layer), sets_up.copy(), target.copy()
        for change in changes:
            self._sets_up[layer], self._target[layer] = change
            costs = self._costs_below(layer)
            gains = costs < best * (1 - 1e-12)
            best[gains] = costs[gains]
            best_sets_up[gains], best_target[gains] = change[0][gains], change[1][gains]
        self._sets_up[layer], self._target[layer] = best_sets_up, best_target
        self._costs_below(layer)

    def _costs_below(self, layer: slice) -> Floats:
        """Follow the plan from this period on. Returns the cost of each of its nodes' subtrees."""
        tree = self._tree
        data = (
            tree.probability,
            tree.demand,
            tree.setup_cost,
            tree.production_cost,
            tree.holding_cost,
        )
        plan = self._sets_up, self._target, self._stock, self._head
        return _follow(layer.start, layer.stop, self._initial_stock, tree.parent, *data, *plan)


@kernel(f"f8[::1](i8, i8, f8, i8[::1], {'f8[::1], ' * 5}b1[::1], f8[::1], f8[::1], i8[::1])")
def _follow(
    first: int,
    stop: int,
    initial_stock: float,
    parent: Ints,
    probability: Floats,
    demand: Floats,
    setup: Floats,
    production: Floats,
    holding: Floats,
    sets_up: Flags,
    target: Floats,
    stock: Floats,
    head: Ints,
) -> Floats:
    costs = np.zeros(stop - first)
    for node in range(first, len(parent)):
        above = parent[node]
        head[node] = node - first if node < stop else head[above]
        left, cost = (stock[above] if above >= 0 else initial_stock) - demand[node], 0.0
        if left < 0 or (sets_up[node] and left < target[node]):
            left, cost = target[node], setup[node] + production[node] * (target[node] - left)
        stock[node] = left
        costs[head[node]] += probability[node] * (cost + holding[node] * left)
    return costs
