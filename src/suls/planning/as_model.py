"""A horizon as a `Model` with the stock as its state, so that the decompositions can solve it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suls.arrays import Floats, Ints
from suls.errors import InputError, LimitError
from suls.instance.policy import Service
from suls.models.model import Model, State
from suls.models.policy import ModelPolicy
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

    def no_solution(self, t: int, index: int, last: int, state: Floats | None) -> InputError:
        unit = self.horizon.unit
        stock = "any stock" if state is None else f"a stock of {unit.quantity(state)[0]:.10g}"
        return InputError(
            f"a decomposition needs a plan from every stock that it meets, and from {stock} there "
            f"is none for stage {max(last, 1)}; use the method exact, which avoids such stocks "
            "if any plan can"
        )


class DecomposedPolicy(PlanningPolicy):
    """The policy of a `HorizonModel`, in the words of lot-sizing."""

    def __init__(self, model: HorizonModel, policy: ModelPolicy) -> None:
        super().__init__(model.horizon)
        self._model, self._policy = model, policy
        self._made: dict[tuple[int, ...], Floats] = {}

    def _named(self, t: int, outcome: int, values: Floats) -> dict[str, float]:
        names = (
            name.removeprefix("x[").rstrip("]") for name in self._policy.model.names[t, outcome]
        )
        return dict(zip(names, values[1:].tolist(), strict=True))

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
            for t, (values, _) in enumerate(self._policy.along(scenario)):
                found |= self._named(t, scenario[t], values)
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
        sums = np.zeros(2)
        for _, chance, tree, point, _ in self._policy.steps():
            for node, (t, outcome) in enumerate(zip(tree.t, tree.outcome, strict=True)):
                found = self._named(t, outcome, tree.values(node, point))
                for n, demand in self._model.outcomes[t][outcome].demands.items():
                    short = np.clip(found.get(f"short{n}", 0) - found[f"s{n}"], 0, demand)
                    sums += chance * tree.chance[node] * np.array([short, demand])
        return Expectations(self._policy.expected_cost(), *sums.tolist())
