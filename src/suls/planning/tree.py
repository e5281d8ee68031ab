"""A horizon's whole scenario tree, and a policy that has an amount for each node."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.planning.horizon import Horizon
from suls.planning.period_data import PeriodData, total
from suls.planning.policy import Expectations, PlanningPolicy


class Node(NamedTuple):
    """`decision` is the node whose production it shares: deciding first, its eldest sibling."""

    parent: int
    decision: int
    probability: float
    demand: float
    state: PeriodData
    key: tuple[int, int]


def list_nodes(horizon: Horizon) -> list[Node]:
    """Parents come before their children, and the first period's parent is -1."""
    nodes: list[Node] = []
    tips = [(-1, 0, 1.0)]
    for period in horizon.periods:
        start = len(nodes)
        for parent, context, weight in tips:
            eldest = len(nodes)
            for index, share in period.branches[context]:
                state = period.states[index]
                for outcome, (demand, chance) in enumerate(np.transpose(state.law).tolist()):
                    decision = eldest if horizon.decides_first else len(nodes)
                    chance *= weight * share
                    nodes.append(Node(parent, decision, chance, demand, state, (index, outcome)))
        tips = [(n, nodes[n].state.context, nodes[n].probability) for n in range(start, len(nodes))]
    return nodes


def expectations(horizon: Horizon, nodes: list[Node], production: Floats) -> Expectations:
    stock, sums = {-1: np.array(horizon.initial_stock)}, np.zeros(3)
    for number, node in enumerate(nodes):
        made, state = production[number], node.state
        level = stock[node.parent] + state.inflow + made - node.demand
        stock[number] = state.leaving(level)
        cost = total(state.making(made)) + total(state.closing(level))
        sums += node.probability * np.array([cost, min(max(-level, 0), node.demand), node.demand])
    return Expectations(*sums.tolist())


class NodePolicy(PlanningPolicy):
    def __init__(self, horizon: Horizon, production: Floats) -> None:
        super().__init__(horizon)
        self._nodes, self._production = list_nodes(horizon), production
        self._child = {(node.parent, node.key): n for n, node in enumerate(self._nodes)}

    def _produce(self, number: int, paths: Ints, context: int, stock: Floats) -> Floats:
        reached = [-1] * len(paths)
        for steps in paths[:, : number + 1].transpose(1, 0, 2).tolist():
            reached = [self._child[n, (k, d)] for n, (k, d) in zip(reached, steps, strict=True)]
        return self._production[reached]

    @cached_property
    def _expectations(self) -> Expectations:
        return expectations(self._horizon, self._nodes, self._production)
