"""A lower bound by weak duality, for a tree whose LP may be too large to finish.

A price is a multiplier on a node's balance (2), and any prices give a bound. HiGHS hands over none
of use from an LP that it has not finished, so these are found in one pass down the tree.
"""

import numpy as np

from suls.arrays import Floats
from suls.paper.subtree import Subtree


def first_bound(tree: Subtree, initial_stock: float) -> float:
    """The least cost when each balance is priced and not enforced."""
    weight, prices = tree.probability, _prices(tree)
    below = np.bincount(tree.parent[1:], prices[1:], tree.size)
    producing = weight * tree.setup_cost + (weight * tree.production_cost - prices) * tree.big_m
    keeping = (weight * tree.holding_cost + prices - below) * max(tree.big_m[0], initial_stock)
    gains = np.minimum(producing, 0.0).sum() + np.minimum(keeping, 0.0).sum()
    return float(prices @ tree.demand - prices[0] * initial_stock + gains)


def _prices(tree: Subtree) -> Floats:
    """At each node, the least that a unit costs in the LP: made there, or made earlier and kept."""
    spread = np.divide(tree.setup_cost, tree.big_m, out=np.zeros(tree.size), where=tree.big_m > 0)
    unit_cost = tree.production_cost + spread
    for layer in tree.layers()[1:]:
        parent = tree.parent[layer]
        kept = unit_cost[parent] + tree.holding_cost[parent]
        unit_cost[layer] = np.minimum(unit_cost[layer], kept)
    return tree.probability * unit_cost
