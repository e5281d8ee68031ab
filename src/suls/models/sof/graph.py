"""A file's policy graph as a `Model`, whose stage t has the nodes t + 1 steps from the root."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.files import PathLike
from suls.methods.result import Sense
from suls.models.model import Model, State
from suls.models.sof.document import Document, read_document
from suls.models.sof.template import Template

ROUNDING = 1e-6  # Probabilities that are this near to a sum of 1 are taken to have it.

Successors = Mapping[str | None, float]


class Outcome(NamedTuple):
    """A `node`, and the values of its random variables. After a path has ended, it is None."""

    node: str | None
    support: Mapping[str, float]

    def __repr__(self) -> str:
        values = "".join(f", {name}={value:.10g}" for name, value in self.support.items())
        return "ended" if self.node is None else f"node {self.node}{values}"


ENDED = Outcome(None, {})


def read_model(path: PathLike) -> "GraphModel":
    """Read a StochOptFormat 1.0 file, which may be gzipped.

    Its `validation_scenarios` are lists of outcomes, as a policy takes them under `outcomes=`.

    >>> model = suls.read_model("examples/bakery.sof.json")
    >>> result = suls.solve(model)
    >>> round(result.policy_cost, 2)
    78.0
    >>> result.policy.simulate(outcomes=model.validation_scenarios).round(2).tolist()
    [90.0, 15.0, 90.0]
    """
    try:
        return GraphModel(read_document(Path(path)))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


class GraphModel(Model):
    """Where a node's successors have a probability below 1 in all, the path ends with the rest."""

    def __init__(self, document: Document) -> None:
        self._document = document
        _require_sound_graph(document)
        layers, transitions = self._layers()
        self._templates = self._read_subproblems(layers)
        outcomes: list[list[Outcome]] = []
        probabilities, earlier = [], [ENDED]
        for nodes, successors in zip(layers, transitions, strict=True):
            listed, shares = zip(
                *(one for node in nodes for one in self._realizations(node)), strict=True
            )
            count = len(listed) + sum(map(len, outcomes))
            limits.require(count, limits.OUTCOMES, "outcomes or more", "sample fewer of them")
            probabilities.append(_probabilities(earlier, listed, np.array(shares), successors))
            outcomes.append(earlier := list(listed))
        super().__init__(self._stage, self._states(), outcomes, probabilities, sense=self._sense())
        self._firsts = [{one.node: k for k, one in reversed([*enumerate(own)])} for own in outcomes]
        self.validation_scenarios = list(
            map(self._validation, range(len(document.validation_scenarios)))
        )

    def _layers(self) -> tuple[list[list[str | None]], list[dict[str | None, Successors]]]:
        """For each stage, its nodes, and the successors of each before it. The root is None."""
        nodes, layers, transitions = self._document.nodes, [], []
        leaving: dict[str | None, Successors] = {None: _completed(self._document.root.successors)}
        while any(name is not None for own in leaving.values() for name in own):
            layers.append(list(dict.fromkeys(name for own in leaving.values() for name in own)))
            transitions.append(leaving)
            limits.require(len(layers), limits.STAGES, "stages or more", "merge some of them")
            limits.require(sum(map(len, layers)), limits.OUTCOMES, "nodes or more", "sample fewer")
            leaving = {
                name: _completed({} if name is None else nodes[name].successors)
                for name in layers[-1]
            }
        if not layers:
            raise InputError("root.successors: leads to no node")
        return layers, transitions

    def _read_subproblems(self, layers: list[list[str | None]]) -> dict[str, Template]:
        document, states = self._document, list(self._document.root.state_variables)
        used = (
            document.nodes[name].subproblem
            for layer in layers
            for name in layer
            if name is not None
        )
        return {
            name: Template(document.subproblems[name], states, f"subproblems.{name}")
            for name in dict.fromkeys(used)
        }

    def _template(self, node: str) -> Template:
        return self._templates[self._document.nodes[node].subproblem]

    def _realizations(self, node: str | None) -> list[tuple[Outcome, float]]:
        """Each with its probability within the node."""
        if node is None:
            return [(ENDED, 1.0)]
        given, place = self._document.nodes[node].realizations, f"nodes.{node}.realizations"
        if not given:
            return [(self._outcome(node, {}, place), 1.0)]
        if abs((total := sum(one.probability for one in given)) - 1) > ROUNDING:
            raise InputError(f"{place}: the probabilities sum to {total:.10g}, not to 1")
        return [
            (self._outcome(node, one.support, f"{place}.{k}.support"), one.probability / total)
            for k, one in enumerate(given)
            if one.probability
        ]

    def _outcome(self, node: str, support: Mapping[str, float], place: str) -> Outcome:
        random = self._template(node).random
        if missing := [name for name in random if name not in support]:
            raise InputError(f"{place}: gives the random variable {missing[0]!r} no value")
        if unknown := support.keys() - set(random):
            raise InputError(f"{place}: {min(unknown)!r} is no random variable of its subproblem")
        return Outcome(node, support)

    def _states(self) -> dict[str, State]:
        """Their bounds stand in the subproblems, where they may differ from stage to stage."""

        def is_whole(name: str) -> bool:
            return all(template.leaves_whole(name) for template in self._templates.values())

        initial = self._document.root.state_variables
        return {name: State(x, integer=not x % 1 and is_whole(name)) for name, x in initial.items()}

    def _sense(self) -> Sense:
        senses = {one.sense: name for name, one in self._templates.items() if one.sense}
        if len(senses) > 1:
            raise InputError(
                f"subproblems.{senses['max']}: maximises, but subproblems.{senses['min']} minimises"
            )
        return "max" if "max" in senses else "min"

    def _validation(self, number: int) -> list[Outcome]:
        visits, outcomes = self._document.validation_scenarios[number], list[Outcome]()
        for t, visit in enumerate(visits):
            place = f"validation_scenarios.{number}.{t}"
            if t >= len(self._firsts) or visit.node not in self._firsts[t]:
                raise InputError(f"{place}: no path has the node {visit.node[:80]!r} in this place")
            known = self._document.nodes[visit.node].realizations
            support = known[0].support if len(known) == 1 and not visit.support else visit.support
            outcomes.append(self._outcome(visit.node, support, f"{place}.support"))
        return outcomes + [ENDED] * (len(self.outcomes) - len(outcomes))

    def known_like(self, t: int, outcome: Any) -> int | None:
        """The node tells the future. After a path has ended, none matters."""
        if not isinstance(outcome, Outcome):
            raise InputError(
                "the outcomes of a file are a node and its values, as in "
                f"model.outcomes[{t}][0]._replace(support={{...}}), not {outcome!r}"
            )
        return self._firsts[t].get(outcome.node, 0 if outcome.node is None else None)

    def _stage(self, block: Any, t: int, outcome: Outcome, before: Any, after: Any) -> Any:
        if outcome.node is not None:
            return self._template(outcome.node).fill(block, outcome.support, before, after)
        block.stays = pyo.Constraint(list(after), rule=lambda _, name: after[name] == before[name])
        return 0


def _require_sound_graph(document: Document) -> None:
    places = {f"nodes.{name}": node.successors for name, node in document.nodes.items()}
    for place, successors in ({"root": document.root.successors} | places).items():
        if unknown := successors.keys() - document.nodes.keys():
            raise InputError(f"{place}.successors: there is no node {min(unknown)[:80]!r}")
        if (total := sum(successors.values())) > 1 + ROUNDING:
            raise InputError(f"{place}.successors: the probabilities sum to {total:.10g}, above 1")
    for name, node in document.nodes.items():
        if node.subproblem not in document.subproblems:
            raise InputError(f"nodes.{name}.subproblem: there is no {node.subproblem[:80]!r}")
    edges = {
        name: filter(node.successors.get, node.successors) for name, node in document.nodes.items()
    }
    try:
        TopologicalSorter(edges).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise InputError(
            f"nodes.{cycle[0]}: lies on a cycle ({' → '.join(cycle[:8])}), and only a finite "
            "horizon can be solved"
        ) from None


def _completed(successors: Mapping[str, float]) -> Successors:
    """With the chance that the path ends, under the name None."""
    chances: dict[str | None, float] = {name: p for name, p in successors.items() if p}
    if (total := sum(chances.values())) < 1 - ROUNDING:
        return chances | {None: 1 - total}
    return {name: chance / total for name, chance in chances.items()}


def _probabilities(
    earlier: Sequence[Outcome],
    outcomes: Sequence[Outcome],
    shares: Floats,
    successors: Mapping[str | None, Successors],
) -> Floats:
    """A list if all `earlier` outcomes have the same successors, and otherwise a row for each."""
    first, *others = successors.values()
    if all(own == first for own in others):
        return shares * [first.get(one.node, 0.0) for one in outcomes]
    what, way_out = "pairs of outcomes in neighbouring stages", "give the tree fewer nodes"
    limits.require(len(earlier) * len(outcomes), limits.TRANSITIONS, what, way_out)
    rows = {
        node: shares * [own.get(one.node, 0.0) for one in outcomes]
        for node, own in successors.items()
    }
    return np.array([rows[one.node] for one in earlier])
