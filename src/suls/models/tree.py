"""Copies of the stages, linked by their states: a subtree, or the extensive form."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls import limits
from suls.arrays import Floats, Ints
from suls.milp.milp import Copies
from suls.milp.solvers import NoOptimum, Tolerances
from suls.milp.warm import WarmModel
from suls.models.compiling.compiled import CompiledModel


class Nodes(NamedTuple):
    t: Ints
    outcome: Ints
    parent: Ints
    first: Ints
    chance: Floats


class Tree:
    """All that can follow the `roots`, which are outcomes of the first of `stages`.

    Its nodes come parents first. Each has a stage `t`, an `outcome`, a `parent` or -1, a `chance`,
    and the `first` of its own columns in `milp`. Those start with the states that it leaves.
    """

    def __init__(
        self, model: CompiledModel, stages: range, roots: list[int], chances: ArrayLike
    ) -> None:
        self.model, self.stages = model, stages
        self._states = states = np.arange(len(model.initial))
        layers: list[Nodes] = []
        parts: list[Copies] = []
        size, tips, leaving = len(states), np.array([-1]), states[None]
        # For each node of a stage: which of the tips it follows, its outcome, and its chance.
        follows, outcomes, weights = np.zeros(len(roots), int), np.array(roots), np.array(chances)
        for t in stages:
            order = np.lexsort((follows, outcomes))
            follows, outcomes, weights = follows[order], outcomes[order], weights[order]
            own_columns = np.empty(len(outcomes), int)
            distinct, starts = np.unique(outcomes, return_index=True)
            for outcome, here in zip(
                distinct, np.split(np.arange(len(order)), starts[1:]), strict=True
            ):
                program = model.programs[t, outcome]
                parts.append(Copies(program, leaving[follows[here]], weights[here]))
                own_columns[here] = program.size - len(states)
            first = size + own_columns.cumsum() - own_columns
            layers.append(Nodes(np.full(len(first), t), outcomes, tips[follows], first, weights))
            size, leaving = size + own_columns.sum(), first[:, None] + states
            tips = tips[-1] + 1 + np.arange(len(first))
            if t + 1 < stages.stop:
                branches = [model.chain.after(t + 1, last) for last in outcomes.tolist()]
                follows = np.repeat(np.arange(len(tips)), [len(one.outcomes) for one in branches])
                outcomes, shares = map(np.concatenate, zip(*branches, strict=True))
                weights = weights[follows] * shares
        self.t, self.outcome, self.parent, self.first, self.chance = map(
            np.concatenate, zip(*layers, strict=True)
        )
        self.leaves, self.leaving_columns = tips, leaving
        self.milp = model.entry(stages[0]).with_copies(parts)

    @cached_property
    def _children(self) -> dict[tuple[int, int], int]:
        keys = zip(self.parent.tolist(), self.outcome.tolist(), strict=True)
        return {key: node for node, key in enumerate(keys)}

    def path(self, outcomes: Sequence[int]) -> list[int]:
        """The nodes met along one outcome for each stage."""
        nodes = [-1]
        for outcome in outcomes:
            nodes.append(self._children[nodes[-1], outcome])
        return nodes[1:]

    def columns(self, node: int) -> Ints:
        """Those of the node's program, in its order."""
        parent, program = self.parent[node], self.model.programs[self.t[node], self.outcome[node]]
        entering = self._states + (self.first[parent] if parent >= 0 else 0)
        return np.append(entering, self.first[node] + np.arange(program.size - len(entering)))

    def columns_of(self, part: "Tree") -> Ints:
        """Its column for each of those of a tree on the same stages, with some of its roots."""
        columns, twins = np.empty(part.milp.size, int), {-1: -1}
        for node, (parent, outcome) in enumerate(zip(part.parent, part.outcome, strict=True)):
            twins[node] = self._children[twins[parent], outcome]
            columns[part.columns(node)] = self.columns(twins[node])
        return columns

    def leaving(self, node: int, point: Floats) -> Floats:
        return point[self.first[node] :][: len(self._states)]

    def values(self, node: int, point: Floats) -> Floats:
        """Of the columns of the node's program, in the user's units."""
        return (
            point[self.columns(node)] * self.model.units[self.t[node], self.outcome[node]].columns
        )

    @cached_property
    def column_units(self) -> Floats:
        """What 1 stands for in each column."""
        keys, count = zip(self.t.tolist(), self.outcome.tolist(), strict=True), len(self._states)
        own = (self.model.units[key].columns[count:] for key in keys)
        return np.concatenate((self.model.state_units, *own))

    def cost_of(self, point: Floats) -> float:
        return self.milp.cost_of(point[: self.milp.size])


def require_room(model: CompiledModel, groups: Sequence[range]) -> None:
    """Refuse trees that would not fit in memory together, before any is built."""
    counts = sum(map(model.chain.count_nodes, groups), Counter[tuple[int, int]]())
    variables = sum(count * max(len(model.names[key]), 1) for key, count in counts.items())
    what, way_out = "variables in the subtrees", "choose a smaller G"
    if len(groups) == 1:
        what, way_out = "variables in the tree", "use a decomposition, such as the default method"
    limits.require(variables, limits.MODEL_VARIABLES, what, way_out)


def require_solution(model: CompiledModel, stages: range, root: int, state: Floats) -> None:
    """If a subtree has no solution, name the first of its stages that cannot be served."""
    solver = WarmModel("highs", Tolerances(0.0))
    for last in stages:
        shorter = Tree(model, range(stages[0], last + 1), [root], [1.0])
        try:
            solver.solve(shorter.milp.entered_with(state).scaled(0.0))
        except NoOptimum:
            raise model.model.no_solution(
                stages[0], root, last, state * model.state_units
            ) from None
