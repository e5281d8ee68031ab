"""A policy for a user's model: a plan for each subtree, made when it is first needed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.methods.settings import SIMULATION_STREAM
from suls.models.compiling.compiled import CompiledModel
from suls.models.tree import Tree
from suls.threads import map_in_lanes

if TYPE_CHECKING:
    import pandas as pd

# From a macro-stage's first stage, its outcome and the entering state, to a tree and its solution.
Planner = Callable[[int, int, Floats], tuple[Tree, Floats]]


class Arrival(NamedTuple):
    """The stage `t` is entered after the outcome `last`, with this `state`."""

    t: int
    last: int
    state: tuple[float, ...]


class Step(NamedTuple):
    """A subtree that the policy meets with some `chance`, and its plan there."""

    arrival: Arrival
    chance: float
    tree: Tree
    point: Floats
    following: list[Arrival]

    @property
    def cost(self) -> float:
        """Its part of the policy's expected cost, in the solver's money."""
        return self.chance * self.tree.cost_of(self.point)


class ModelPolicy:
    def __init__(
        self, model: CompiledModel, groups: Sequence[range], planner: Planner, threads: int = 1
    ) -> None:
        self.model, self._groups, self._plan, self._threads = model, groups, planner, threads

    def steps(self, most: int | None = None, looks_ahead: bool = False) -> Iterator[Step]:
        """Every subtree that it can meet, by macro-stage. Equal states are met once.

        If it `looks_ahead`, it takes the later macro-stages to be as wide as the present one.
        """
        model, count, most = self.model, 0, most or limits.LISTED_PLANS
        chances = {Arrival(0, 0, tuple(model.initial)): 1.0}
        for done, stages in enumerate(self._groups, start=1):
            width = sum(len(model.chain.after(at.t, at.last).outcomes) for at in chances)
            count += width
            ahead = width * (len(self._groups) - done) * looks_ahead
            limits.require(count + ahead, most, "plans or more to list", "simulate the policy")
            reached: dict[Arrival, float] = defaultdict(float)
            for arrival, chance in chances.items():
                for outcome, share in zip(*model.chain.after(*arrival[:2]), strict=True):
                    tree, point = self._plan(stages[0], outcome, np.array(arrival.state))
                    lasts = [
                        model.chain.first_alike[stages.stop][k] for k in tree.outcome[tree.leaves]
                    ]
                    states = map(tuple, point[tree.leaving_columns].tolist())
                    following = [
                        Arrival(stages.stop, *at) for at in zip(lasts, states, strict=True)
                    ]
                    for leaf, later in zip(tree.leaves, following, strict=True):
                        reached[later] += chance * share * tree.chance[leaf]
                    yield Step(arrival, chance * share, tree, point, following)
            chances = reached

    def expected_cost(self) -> float:
        """The exact expected cost. It is refused if the policy reaches too many states."""
        return self.model.in_money(sum(step.cost for step in self.steps()))

    def along(self, scenario: Sequence[int]) -> Iterator[tuple[Floats, float]]:
        """For each stage, the values of its program's columns, and its cost."""
        state = self.model.initial
        for stages in self._groups:
            outcomes = scenario[stages.start : stages.stop]
            tree, point = self._plan(stages[0], outcomes[0], state)
            for t, outcome, node in zip(stages, outcomes, tree.path(outcomes), strict=True):
                cost = self.model.programs[t, outcome].cost_of(point[tree.columns(node)])
                yield tree.values(node, point), self.model.in_money(cost)
                state = tree.leaving(node, point)

    def follow(self, scenario: Sequence[int]) -> "pd.DataFrame":
        """A line for each stage, with the variables by name, along these indices of outcomes."""
        import pandas as pd

        located, lines = self.model.model.locate(scenario), []
        taken = {name for own in self.model.names.values() for name in own}
        for t, (values, cost) in enumerate(self.along(located)):
            names = self.model.names[t, located[t]]
            line: dict[str, Any] = {"stage": t, "outcome": self.model.model.outcomes[t][located[t]]}
            line["cost"] = cost
            line = {f"({name})" if name in taken else name: line[name] for name in line}
            lines.append(line | dict(zip(names, values[len(self.model.initial) :], strict=True)))
        return pd.DataFrame(lines)

    def draw(self, count: int, seed: int, stream: int = SIMULATION_STREAM) -> Ints:
        if count < 1 or seed < 0:
            raise InputError("a simulation needs one scenario or more, and a seed from 0 up")
        limits.require(
            count * len(self.model.stages), limits.SIMULATED_PERIODS, "stages", "draw fewer"
        )
        return self.model.model.draw(np.random.default_rng([seed, stream]), count)

    def costs_along(self, scenarios: Ints) -> Floats:
        def cost(scenario: list[int]) -> float:
            return sum(cost for _, cost in self.along(scenario))

        return np.array(
            map_in_lanes(cost, scenarios.tolist(), range(len(scenarios)), self._threads)
        )

    def simulate(self, scenarios: int = 1000, *, seed: int = 0) -> Floats:
        """The total costs of independent random scenarios."""
        return self.costs_along(self.draw(scenarios, seed))


class WholePlan(ModelPolicy):
    """One solution of the whole tree."""

    def __init__(self, tree: Tree, point: Floats) -> None:
        super().__init__(tree.model, [tree.stages], lambda *_: (tree, point))
        self._cost = tree.model.in_money(tree.cost_of(point))

    def expected_cost(self) -> float:
        return self._cost
