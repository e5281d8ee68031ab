"""Copies of the stages, linked by their states: a subtree, or the extensive form."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.milp.milp import Copies, Milp, Row
from suls.models.compiling.compiled import CompiledModel, Program
from suls.models.compiling.scaling import Key, power_of_two_below
from suls.models.nesting import Nesting, NodeCost


class Nodes(NamedTuple):
    t: Ints
    outcome: Ints
    parent: Ints
    first: Ints
    share: Floats
    chance: Floats


class Tree:
    """All that can follow the `roots`, which are outcomes of the first of `stages`.

    Its nodes come parents first. Each has a stage `t`, an `outcome`, a `parent` or -1, its `share`
    of the parent's `chance`, and the `first` of its own columns in `milp`. Those start with the
    states that it leaves. Unless the horizon ends there, each leaf has a column in `onward` for θ,
    the cost of all that follows.

    `program_of` gives a stage's program in an outcome, if that is not the model's own.
    """

    def __init__(
        self,
        model: CompiledModel,
        stages: range,
        roots: list[int],
        chances: ArrayLike,
        program_of: Callable[[int, int], Program] | None = None,
    ) -> None:
        self.model, self.stages = model, stages
        self._states = np.arange(len(model.initial))
        self.programs: dict[Key, Program] = {}
        milp = self._link(np.array(roots), np.array(chances), program_of or model.program)

        # For each leaf that is followed by more stages, the outcome whose future applies there.
        self.lasts: list[int] = []
        if stages.stop in model.stages:
            alike = model.chain.first_alike[stages.stop]
            self.lasts = [alike[last] for last in self.outcome[self.leaves].tolist()]
        self._own_size, self.onward = milp.size, milp.size + np.arange(len(self.lasts))
        floors = [model.floor(stages.stop, last) for last in self.lasts]
        self.milp = milp.with_columns(self.chance[self.leaves[: len(floors)]], floors, np.inf)

        self.nesting: Nesting | None = None
        risks = [model.model.risks[t] for t in (stages if len(roots) > 1 else stages[1:])]
        if any(risks):
            of_node = [model.model.risks[t] for t in self.t.tolist()]
            self.nesting = Nesting(self.parent, self.share, of_node, self._node_costs())
            self.milp = self.nesting.as_objective(self.milp)

    def _link(
        self, outcomes: Ints, shares: Floats, program_of: Callable[[int, int], Program]
    ) -> Milp:
        """List the nodes, stage by stage from these roots. Returns their programs as one."""
        model, states = self.model, self._states
        layers: list[Nodes] = []
        parts: list[Copies] = []
        size, tips, leaving = len(states), np.array([-1]), states[None]
        # For each node of a stage: which of the tips it follows.
        follows, weights = np.zeros(len(outcomes), int), np.ones(1)
        for t in self.stages:
            order = np.lexsort((follows, outcomes))
            follows, outcomes, shares = follows[order], outcomes[order], shares[order]
            weights, own_columns = weights[follows] * shares, np.empty(len(outcomes), int)
            distinct, starts = np.unique(outcomes, return_index=True)
            places = np.split(np.arange(len(order)), starts[1:])
            for outcome, here in zip(distinct.tolist(), places, strict=True):
                self.programs[t, outcome] = program = program_of(t, outcome)
                parts.append(Copies(program.milp, leaving[follows[here]], weights[here]))
                own_columns[here] = program.milp.size - len(states)
            first = size + own_columns.cumsum() - own_columns
            stage = np.full(len(first), t)
            layers.append(Nodes(stage, outcomes, tips[follows], first, shares, weights))
            size, leaving = size + own_columns.sum(), first[:, None] + states
            tips = tips[-1] + 1 + np.arange(len(first))
            if t + 1 < self.stages.stop:
                branches = [model.chain.after(t + 1, last) for last in outcomes.tolist()]
                follows = np.repeat(np.arange(len(tips)), [len(one.outcomes) for one in branches])
                outcomes, shares = map(np.concatenate, zip(*branches, strict=True))
        self.t, self.outcome, self.parent, self.first, self.share, self.chance = map(
            np.concatenate, zip(*layers, strict=True)
        )
        self.leaves, self.leaving_columns = tips, leaving
        return model.entry(self.stages[0]).with_copies(parts)

    def _node_costs(self) -> list[NodeCost]:
        """A leaf's includes its θ."""
        onward = dict(zip(self.leaves.tolist(), self.onward.tolist(), strict=False))
        costs = []
        for node in range(len(self.t)):
            program = self.program(node).milp
            columns, prices = self.columns(node)[program.cost != 0], program.cost[program.cost != 0]
            if node in onward:
                columns, prices = np.append(columns, onward[node]), np.append(prices, 1.0)
            costs.append(NodeCost(columns, prices, program.constant))
        return costs

    @cached_property
    def children(self) -> dict[tuple[int, int], int]:
        """By parent and outcome."""
        keys = zip(self.parent.tolist(), self.outcome.tolist(), strict=True)
        return {key: node for node, key in enumerate(keys)}

    def path(self, outcomes: Sequence[int]) -> list[int]:
        """The nodes met along one outcome for each stage."""
        nodes = [-1]
        for outcome in outcomes:
            nodes.append(self.children[nodes[-1], outcome])
        return nodes[1:]

    def program(self, node: int) -> Program:
        return self.programs[self.t[node], self.outcome[node]]

    def columns(self, node: int) -> Ints:
        """Those of the node's program, in its order."""
        parent, size = self.parent[node], self.program(node).milp.size
        entering = self._states + (self.first[parent] if parent >= 0 else 0)
        return np.append(entering, self.first[node] + np.arange(size - len(entering)))

    def columns_of(self, part: "Tree", parent: int = -1) -> Ints:
        """Its column for each of the programs' in a `part` of it, whose roots follow `parent`."""
        columns, twins = np.empty(part._own_size, int), {-1: parent}
        for node, (above, outcome) in enumerate(zip(part.parent, part.outcome, strict=True)):
            twins[node] = self.children[twins[above], outcome]
            columns[part.columns(node)] = self.columns(twins[node])
        return columns

    def leaving(self, node: int, point: Floats) -> Floats:
        return point[self.first[node] :][: len(self._states)]

    def values(self, node: int, point: Floats) -> Floats:
        """Of the columns of the node's program, in the user's units."""
        return point[self.columns(node)] * self.program(node).units.columns

    @cached_property
    def column_units(self) -> Floats:
        """What 1 stands for in each column of its programs."""
        count = len(self._states)
        own = (self.program(node).units.columns[count:] for node in range(len(self.t)))
        return np.concatenate((self.model.state_units, *own))

    def in_its_units(self, row: Row) -> Row:
        """A user's row as the solver gets it, with its largest continuous term near 1."""
        terms = {column: value * self.column_units[column] for column, value in row.terms.items()}
        sizes = [abs(value) for column, value in terms.items() if not self.milp.integer[column]]
        unit = power_of_two_below(max(sizes or map(abs, terms.values()), default=1.0))
        terms = {column: value / unit for column, value in terms.items()}
        return Row(terms, row.least / unit, row.most / unit)

    @cached_property
    def leaves_by_future(self) -> dict[int, list[int]]:
        """For each of the `lasts`, the places among the leaves that have it."""
        places: dict[int, list[int]] = {}
        for place, last in enumerate(self.lasts):
            places.setdefault(last, []).append(place)
        return places

    def copies_at_leaves(self, future: Milp, last: int) -> Copies:
        """Of a MILP whose first columns are the states and θ, at the leaves with that future."""
        places = self.leaves_by_future[last]
        shared = np.column_stack((self.leaving_columns[places], self.onward[places]))
        return Copies(future, shared, np.zeros(len(places)))

    def costs_of(self, points: Floats) -> Floats:
        """Of each of some solutions, with its θ as it stands."""
        if self.nesting:
            return self.nesting.costs_of(points)
        return np.array((points * self.milp.cost).sum(axis=1) + self.milp.constant)

    def unbounded(self, ray: Floats) -> InputError:
        """At the first node that the `ray` moves, it names a state, or else what gains the most."""
        count = len(self._states)
        steps = [ray[self.columns(node)].round(9) for node in range(len(self.t))]
        node = int(np.argmax([step.any() for step in steps]))
        column = int((self.program(node).milp.cost * steps[node]).argmin())
        if (leaving := abs(steps[node][count : 2 * count])).any():
            column = count + int(leaving.argmax())
        return self.model.unbounded(int(self.t[node]), int(self.outcome[node]), column)


class Subtrees:
    """That of each outcome of a macro-stage's first stage, built when it is first needed.

    `futures` lists where cuts stand: each later macro-stage's first stage, after each of the
    outcomes that differ in what follows them.
    """

    def __init__(self, model: CompiledModel, groups: Sequence[range]) -> None:
        self.model, self.groups = model, groups
        self._ends = {t: stages.stop for stages in groups for t in stages}
        firsts = [stages[0] for stages in groups[1:]]
        self.futures = [(t, last) for t in firsts for last in model.chain.distinct_lasts(t)]
        self._built: dict[Key, Tree] = {}

    def stages_from(self, t: int) -> range:
        """To the end of its macro-stage."""
        return range(t, self._ends[t])

    def is_first(self, t: int) -> bool:
        """Of its macro-stage."""
        return self._ends.get(t - 1, t) == t

    def get(self, t: int, outcome: int) -> Tree:
        if (t, outcome) not in self._built:
            self._built[t, outcome] = Tree(self.model, self.stages_from(t), [outcome], [1.0])
        return self._built[t, outcome]


def require_room(model: CompiledModel, groups: Sequence[range]) -> None:
    """Refuse trees that would not fit in memory together, before any is built."""
    counts = sum(map(model.chain.count_nodes, groups), Counter[tuple[int, int]]())
    variables = sum(count * max(len(model.names[key]), 1) for key, count in counts.items())
    what, way_out = "variables in the subtrees", "choose a smaller G"
    if len(groups) == 1:
        what, way_out = "variables in the tree", "use a decomposition, such as the default method"
    limits.require(variables, limits.MODEL_VARIABLES, what, way_out)
