"""Copies of the stages, linked by their states: a subtree, or the extensive form."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from suls import limits
from suls.arrays import Floats, Ints
from suls.models.compiled import CompiledModel
from suls.models.solver import ArraySolver, NoOptimum


class Tree:
    """All that can follow the `roots`, which are outcomes of the first of `stages`.

    Its nodes come parents first. Each has a stage `t`, an `outcome`, a `parent` or -1, a `chance`,
    and the `first` of its own columns in `milp`. Those start with the states that it leaves.
    """

    def __init__(
        self, model: CompiledModel, stages: range, roots: list[int], chances: ArrayLike
    ) -> None:
        self.model, self.stages, self.milp = model, stages, model.entry
        self._states = states = np.arange(len(model.initial))
        self.t, self.outcome, self.parent, self.first = np.empty((4, 0), np.int64)
        self.chance = np.empty(0)
        tips, leaving = np.array([-1]), states[None]
        weights = np.zeros((1, len(model.model.outcomes[stages[0]])))
        weights[0, roots] = chances
        for t in stages:
            start = len(self.t)
            for outcome in np.flatnonzero(weights.any(axis=0)).tolist():
                here = weights[:, outcome] > 0
                self._add(t, outcome, tips[here], leaving[here], weights[here, outcome])
            tips = np.arange(start, len(self.t))
            leaving = self.first[tips, None] + states
            if t + 1 < stages.stop:
                matrix = model.model.probabilities[t + 1]
                weights = self.chance[tips, None] * matrix[self.outcome[tips]]
        self.leaves, self.leaving_columns = tips, leaving

    def _add(self, t: int, outcome: int, parents: Ints, entering: Ints, chances: Floats) -> None:
        program, start = self.model.programs[t, outcome], self.milp.size
        self.milp, _ = self.milp.with_copies(program, entering, chances)
        copies = np.arange(len(parents))
        self.first = np.append(self.first, start + copies * (program.size - len(self._states)))
        self.t = np.append(self.t, np.full_like(copies, t))
        self.outcome = np.append(self.outcome, np.full_like(copies, outcome))
        self.parent, self.chance = np.append(self.parent, parents), np.append(self.chance, chances)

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

    def leaving(self, node: int, point: Floats) -> Floats:
        return point[self.first[node] :][: len(self._states)]

    def cost_of(self, point: Floats) -> float:
        return float((self.milp.cost * point[: self.milp.size]).sum()) + self.milp.constant


def count_nodes(model: CompiledModel, stages: range) -> Counter[tuple[int, int]]:
    """How often each stage and outcome occurs in the subtrees on these stages."""
    counts = Counter({(stages[0], outcome): 1 for outcome in model.possible[stages[0]]})
    for t in stages[1:]:
        for last in model.possible[t - 1]:
            for outcome in model.after(t, last)[0].tolist():
                counts[t, outcome] += counts[t - 1, last]
    return counts


def require_room(model: CompiledModel, groups: Sequence[range]) -> None:
    """Refuse trees that would not fit in memory together, before any is built."""
    counts = sum((count_nodes(model, stages) for stages in groups), Counter[tuple[int, int]]())
    variables = sum(count * max(len(model.names[key]), 1) for key, count in counts.items())
    what, way_out = "variables in the subtrees", "choose a smaller G"
    if len(groups) == 1:
        what, way_out = "variables in the tree", "use a decomposition, such as the default method"
    limits.require(variables, limits.MODEL_VARIABLES, what, way_out)


def require_solution(
    model: CompiledModel, stages: range, root: int, state: Floats, solver: ArraySolver
) -> None:
    """If a subtree has no solution, name the first of its stages that cannot be served."""
    for last in stages:
        shorter = Tree(model, range(stages[0], last + 1), [root], [1.0])
        try:
            solver.solve(shorter.milp.entered_with(state).scaled(0.0))
        except NoOptimum:
            raise model.model.no_solution(stages[0], root, last, state) from None
