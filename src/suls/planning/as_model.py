"""A horizon as a `Model` with the stock as its state, so that the decompositions can solve it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suls.arrays import Floats, Ints
from suls.clock import Clock
from suls.errors import InputError, LimitError
from suls.instance.policy import Service
from suls.models.model import Model, State
from suls.models.policy.listing import Listing
from suls.models.policy.rule import Decision, Rule
from suls.models.policy.walks import walks
from suls.models.policy.worlds import World
from suls.planning.faults import require_plan
from suls.planning.horizon import Horizon
from suls.planning.policy import Expectations, PlanningPolicy
from suls.planning.program import Program, Terms
from suls.planning.stages import Outcome, steps


def _write_in_pyomo(block: Any, program: Program, given: Mapping[str, Any]) -> Any:
    """Give `block` the columns `x` and the rows. Returns the cost. Some columns may be `given`."""
    columns = program.columns
    block.x = pyo.Var(
        list(columns),
        within=lambda _, name: pyo.Binary if columns[name].is_binary else pyo.Reals,
        bounds=lambda _, name: columns[name][:2],
    )
    variables = {**block.x, **given}

    def total(terms: Terms) -> Any:
        return pyo.quicksum(coefficient * variables[name] for name, coefficient in terms.items())

    def rule(_: Any, name: str) -> Any:
        terms, sense, bound = program.rows[name]
        return None if sense == "<=" else bound, total(terms), None if sense == ">=" else bound

    block.rules = pyo.Constraint(list(program.rows), rule=rule)
    return total(program.costs)


class HorizonModel(Model):
    """The horizon counts in whole units. Stage 0 comes before the instance's first."""

    def __init__(self, horizon: Horizon) -> None:
        self.horizon, self._steps = horizon, steps(horizon)
        stock, probabilities, contexts = horizon.initial_stock, [], [0]
        ends = [step.outcomes[0].program.columns[step.leaving] for step in self._steps]
        low, high = min(stock, *(end.low for end in ends)), max(stock, *(end.high for end in ends))
        for step in self._steps:
            rows = {c: [outcome.chances.get(c, 0.0) for outcome in step.outcomes] for c in contexts}
            probabilities.append([rows[context] for context in contexts])
            contexts = [outcome.context for outcome in step.outcomes]
        states = {"stock": State(stock, np.floor(low), np.ceil(high), integer=True)}
        super().__init__(self._stage, states, [s.outcomes for s in self._steps], probabilities)

    def _stage(self, block: Any, t: int, outcome: Outcome, before: Any, after: Any) -> Any:
        step = self._steps[t]
        cost = _write_in_pyomo(block, outcome.program, {step.entering: before["stock"]})
        block.leaves = pyo.Constraint(expr=after["stock"] == block.x[step.leaving])
        for name, variable in block.x.items():
            if name.startswith(("x", "over")):  # Then no plan needs rounding.
                variable.domain = pyo.Integers
        return cost

    def no_plan(self, dead_end: str | None) -> InputError:
        require_plan(self.horizon)  # It names the period, in a planner's words.
        return super().no_plan(dead_end)


class DecomposedPolicy(PlanningPolicy):
    """The policy of a `HorizonModel`, in the words of lot-sizing."""

    def __init__(self, model: HorizonModel, rule: Rule) -> None:
        super().__init__(model.horizon)
        self._model, self._rule, self._world = model, rule, World(rule.model)
        self._made: dict[tuple[int, ...], Floats] = {}

    def _produce(self, number: int, paths: Ints, context: int, stock: Floats) -> Floats:
        scenarios = np.zeros((len(paths), 1), np.int64)
        for place, period in enumerate(self._horizon.periods):
            if not period.step:
                firsts = np.cumsum([0, *(len(state.law.demand) for state in period.states)])
                scenarios = np.c_[scenarios, firsts[paths[:, place, 0]] + paths[:, place, 1]]
        return np.array([self._production(tuple(line))[number] for line in scenarios.tolist()])

    def _production(self, scenario: tuple[int, ...]) -> Floats:
        if scenario not in self._made:
            found: dict[str, float] = {}
            for step in next(walks(self._rule, self._world, np.array([scenario]), Clock())):
                found |= _named(step.decision)
            tags = range(1, len(self._horizon.periods) + 1)
            self._made[scenario] = np.array(
                [found[f"x{n}"] + found.get(f"over{n}", 0) for n in tags]
            )
        return self._made[scenario]

    def service(self) -> Service | None:
        with suppress(LimitError):
            return super().service()
        return None

    @cached_property
    def _expectations(self) -> Expectations:
        listing, sums = Listing(self._rule, self._world, Clock()), np.zeros(2)
        for chance, decision in listing.decisions():
            t, found = decision.plan.tree.t[decision.node], _named(decision)
            for n, demand in self._model.outcomes[t][decision.like].demands.items():
                short = np.clip(found.get(f"short{n}", 0) - found[f"s{n}"], 0, demand)
                sums += chance * np.array([short, demand])
        return Expectations(self._rule.model.in_money(listing.cost()), *sums.tolist())


def _named(decision: Decision) -> dict[str, float]:
    """As the program has them."""
    variables = decision.variables
    return {name.removeprefix("x[").rstrip("]"): variables[name] for name in variables}
