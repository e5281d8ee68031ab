"""What a user can ask of a model's policy. All here has the user's units and signs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from suls.arrays import Floats, Ints
from suls.clock import Clock
from suls.errors import InputError
from suls.methods.risk import risk_of
from suls.methods.settings import SIMULATION_STREAM
from suls.models.model import Model
from suls.models.policy.duals import duals_of
from suls.models.policy.listing import Listing
from suls.models.policy.rule import NoRule, Rule, Situation, WholeRule
from suls.models.policy.walks import Step, costs_along, draw, walks
from suls.models.policy.worlds import Like, OtherWorld, World, world_of_scenarios

if TYPE_CHECKING:
    import pandas as pd


class ModelPolicy:
    """The decision rule that a run found for a `Model`. See docs/policies.md.

    `model=` stands for another model with the same stages and states. Under a Markov chain, `like`
    names the known outcome whose future applies to an unseen one: it lists an index or None for
    each stage, or is a function from the stage and the outcome to that index.
    """

    def __init__(self, rule: Rule) -> None:
        self.rule, self.model = rule, rule.model.model

    def __repr__(self) -> str:
        return f"<the policy of a model with {len(self.model.outcomes)} stages>"

    def follow(
        self,
        scenario: Sequence[int] | None = None,
        *,
        outcomes: Sequence[Any] | None = None,
        like: Like | None = None,
        duals: bool = False,
    ) -> "pd.DataFrame":
        """A line for each stage, with its cost and its variables by name.

        Give the `scenario` as indices of outcomes, or the `outcomes` themselves, seen in training
        or not. `duals` adds a column dual[NAME] for each constraint.
        """
        if (scenario is None) == (outcomes is None):
            raise InputError(
                "follow takes either a scenario, as the index of an outcome for each stage, or "
                "outcomes=, as the outcomes themselves"
            )
        if scenario is None:
            world, located = self._scenarios(0, 0, None, [outcomes], like)
        else:
            world, located = self._world(None, like), np.array([self.model.locate(scenario)])
        return self._frame(world, located, duals, is_numbered=False)

    def trace(
        self,
        scenarios: int = 1000,
        *,
        seed: int = 0,
        model: Model | None = None,
        outcomes: Sequence[Sequence[Any]] | None = None,
        like: Like | None = None,
        duals: bool = False,
    ) -> "pd.DataFrame":
        """The lines of `follow` for the scenarios of `simulate`, with a column `scenario`."""
        world, met = self._scenarios(scenarios, seed, model, outcomes, like)
        return self._frame(world, met, duals, is_numbered=True)

    def simulate(
        self,
        scenarios: int = 1000,
        *,
        seed: int = 0,
        model: Model | None = None,
        outcomes: Sequence[Sequence[Any]] | None = None,
        like: Like | None = None,
    ) -> Floats:
        """The total costs of independent random scenarios, or of those given as `outcomes`."""
        costs = costs_along(
            self.rule, *self._scenarios(scenarios, seed, model, outcomes, like), Clock()
        )
        return np.array([self.model.sign * cost + 0.0 for cost in costs])

    def expected_cost(self, model: Model | None = None, *, like: Like | None = None) -> float:
        """Exact, and nested under the model's risk. It is refused if there are too many states."""
        if model is None and isinstance(self.rule, WholeRule):
            return self._in_money(self.rule.plan.bound)
        return self._in_money(Listing(self.rule, self._world(model, like), Clock()).cost())

    def cost_to_go(self, t: int, state: Mapping[Any, float], *, after: int | None = None) -> float:
        """What the cuts make of the cost of stage `t` and all later ones, entered with `state`.

        Under a Markov chain, `after` is the index of the outcome of the stage before.
        """
        rule, compiled = self.rule, self.rule.model
        if isinstance(rule, WholeRule):
            raise NoRule
        if not isinstance(t, int | np.integer) or not 0 <= t <= len(compiled.stages):
            raise InputError(f"t must be a stage from 0 to {len(compiled.stages)}, not {t!r}")
        entering, last = self._as_array(state) / compiled.state_units, self._last_before(t, after)
        if t == len(compiled.stages):
            return 0.0
        if future := rule.futures.get((t, last)):
            if not rule.is_reached(t, entering):
                future = replace(future.for_any_state(), floor=rule.open_floors[t, last])
            return self._in_money(float(future.at(entering[None])[0]))
        # Cuts stand only between macro-stages. Elsewhere, the plans up to the next ones tell.
        outcomes, chances = compiled.chain.after(t, last)
        events = [World(compiled).event(t, outcome, last) for outcome in outcomes.tolist()]
        plans = rule.plans([Situation(event, entering) for event in events], Clock())
        bounds = np.array([plan.bound for plan in plans])
        return self._in_money(float(risk_of(self.model.risks[t], chances, bounds)))

    def produce_now(self) -> NoReturn:
        raise InputError(
            "produce_now is for lot-sizing; a model's first decisions are the first line of "
            "policy.follow(scenario)"
        )

    def table(self) -> NoReturn:
        raise InputError(
            "a model's policy solves a subproblem for each state, and has no table; use "
            "policy.trace(scenarios) or policy.follow(outcomes=...)"
        )

    def _world(self, model: Model | None, like: Like | None) -> World:
        if model is None and like is not None:
            raise InputError("like= goes with outcomes= or model=")
        return World(self.rule.model) if model is None else OtherWorld(self.rule.model, model, like)

    def _scenarios(
        self, count: int, seed: int, model: Model | None, outcomes: Any, like: Like | None
    ) -> tuple[World, Ints]:
        if outcomes is None:
            world = self._world(model, like)
            return world, draw(world.model, count, seed, SIMULATION_STREAM)
        if model is not None:
            raise InputError("scenarios come either from model= or from outcomes=, not from both")
        return world_of_scenarios(self.rule.model, outcomes, like)

    def _in_money(self, cost: float) -> float:
        return self.model.sign * self.rule.model.in_money(cost) + 0.0

    def _frame(
        self, world: World, scenarios: Ints, duals: bool, is_numbered: bool
    ) -> "pd.DataFrame":
        """One of our own columns gets brackets if a variable has its name."""
        import pandas as pd

        solver, known_duals = self.rule.new_solver(), dict[Hashable, dict[str, float]]()

        def duals_at(step: Step) -> dict[str, float]:
            if step.decision not in known_duals:
                found = duals_of(self.rule, step, solver)
                known_duals[step.decision] = {f"dual[{name}]": found[name] for name in found}
            return known_duals[step.decision]

        ours, variables, prices = [], [], []
        for number, path in enumerate(walks(self.rule, world, scenarios, Clock())):
            for t, step in enumerate(path):
                cost = self._in_money(step.decision.cost)
                ours.append((number, t, step.situation.event.outcome, cost))
                variables.append(step.decision.variables)
                prices.append(duals_at(step) if duals else {})
        theirs = pd.concat([pd.DataFrame(variables), pd.DataFrame(prices)], axis=1)
        names = [f"({n})" if n in theirs else n for n in ("scenario", "stage", "outcome", "cost")]
        frame = pd.concat([pd.DataFrame(ours, columns=names), theirs], axis=1)
        return frame if is_numbered else frame.drop(columns=names[0])

    def _as_array(self, state: Mapping[Any, float]) -> Floats:
        declared = self.model.states
        if not isinstance(state, Mapping) or state.keys() != declared.keys():
            raise InputError(
                f"a state is a dict with a number for each of {list(declared)}, not {state!r}"
            )
        for name, value in state.items():
            lower, upper = declared[name].lower, declared[name].upper
            is_number = isinstance(value, Real) and np.isfinite(value)
            if (
                not is_number
                or not lower <= value <= upper
                or (declared[name].integer and value % 1)
            ):
                kind = "a whole number" if declared[name].integer else "a number"
                raise InputError(
                    f"the state {name!r} must be {kind} from {lower} to {upper}, not {value!r}"
                )
        return np.array([state[name] for name in declared], np.float64)

    def _last_before(self, t: int, after: int | None) -> int:
        chain = self.rule.model.chain
        if after is None and len(lasts := chain.distinct_lasts(t)) == 1:
            return lasts[0]
        if not isinstance(after, int | np.integer) or after not in chain.first_alike[t]:
            raise InputError(
                f"the cost from stage {t} on depends on the outcome of the stage before; give the "
                f"index of one that can happen as after=, not {after!r}"
            )
        return chain.first_alike[t][after]
