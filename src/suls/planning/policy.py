"""What any policy with planning terms can do, once it says what to produce."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.instance.laws import Law
from suls.instance.policy import Moment, Policy, Service
from suls.instance.scenarios import locate_with_surprises, outcomes_of
from suls.instance.terms import TERMS
from suls.planning.horizon import Horizon, make_horizon
from suls.planning.transfer import Transfer, require_feasible


class Expectations(NamedTuple):
    """`shortage` is the demand that is not met in its period."""

    cost: float
    shortage: float
    demand: float


class PlanningPolicy(Policy):
    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        self.instance = horizon.instance

    @abstractmethod
    def _produce(self, number: int, paths: Ints, context: int, stock: Floats) -> Floats:
        """For `paths` that share their context and their state in the period `number`.

        A path has for each period the index of its state, and that of its demand.
        """

    @property
    @abstractmethod
    def _expectations(self) -> Expectations: ...

    def expected_cost(self) -> float:
        return self._expectations.cost

    def service(self) -> Service | None:
        if all(state.least_level >= 0 for state in self._horizon.states):
            return None
        _, shortage, demand = self._expectations
        on_time = 1 - shortage / demand if demand else 1.0
        return Service(float(self._horizon.unit.quantity(shortage)), on_time)

    def meeting(self, scenario: Sequence[str | int]) -> tuple[Policy, Ints]:
        located, surprises = locate_with_surprises(self.instance, scenario)
        if not surprises:
            return self, located
        return FollowedPolicy(self, located, surprises), located

    def _paths(self, scenarios: Ints) -> Ints:
        states = []
        for period in self._horizon.periods:
            state_of_line = np.zeros(self.instance.stages[period.stage].realizations, np.int64)
            for index, state in enumerate(period.states):
                state_of_line[list(state.lines)] = index
            states.append(state_of_line[scenarios[:, period.stage]])
        return np.stack((np.transpose(states), outcomes_of(self.instance, scenarios)), axis=2)

    def _walk(self, scenarios: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        horizon, paths = self._horizon, self._paths(scenarios)
        count, shape = len(paths), paths.shape[:2]
        shown = [
            name for name in self.instance.features if name in TERMS and TERMS[name].is_in_plan
        ]
        amounts: dict[str, Floats] = defaultdict(lambda: np.zeros(shape))
        costs: dict[str, Floats] = defaultdict(lambda: np.zeros(shape))
        stock, contexts = np.full(count, horizon.initial_stock), np.zeros(count, np.int64)
        for number, period in enumerate(horizon.periods):
            groups = contexts * len(period.states) + paths[:, number, 0]
            for group in np.unique(groups).tolist():
                here, (context, index) = groups == group, divmod(group, len(period.states))
                state = period.states[index]
                demand = state.law.demand[paths[here, number, 1]]
                made = self._produce(number, paths[here], context, stock[here])
                level = stock[here] + state.inflow + made - demand
                stock[here], contexts[here] = state.leaving(level), state.context
                found = {"demand": demand, **{name: state.terms[name] for name in shown}}
                found |= {"production": made, "stock": stock[here]}
                if state.least_level < 0:
                    found["shortage"] = np.clip(-level, 0, demand) + 0.0
                for name, values in found.items():
                    amounts[name][here, number] = horizon.unit.quantity(values)
                for name, values in (state.making(made) | state.closing(level)).items():
                    costs[name][here, number] = values
        return dict(amounts), dict(costs)


class FollowedPolicy(PlanningPolicy):
    """A policy along one scenario, in which some periods have demands that it never met."""

    def __init__(self, policy: PlanningPolicy, scenario: Ints, surprises: dict[int, float]) -> None:
        horizon = make_horizon(policy.instance)
        self._policy, self._scenario = policy, scenario.tolist()
        self._transfer = Transfer(policy, horizon)
        periods = list(horizon.periods)
        for number, demand in surprises.items():
            # Every outcome is that demand, so the scenario's indices still hold.
            states = [
                replace(s, law=Law(np.full_like(s.law.demand, demand), s.law.chance))
                for s in periods[number].states
            ]
            periods[number] = periods[number]._replace(states=states)
        super().__init__(replace(horizon, periods=periods).tolerant(self._transfer.noise))

    def _produce(self, number: int, paths: Ints, context: int, stock: Floats) -> Floats:
        periods, path = self._horizon.periods, []
        for period, (index, outcome) in zip(periods, paths[0, : number + 1], strict=False):
            demand = float(period.states[index].law.demand[outcome])
            path.append(Moment(period.stage, self._scenario[period.stage], period.step, demand))
        period, state = periods[number], periods[number].states[paths[0, number, 0]]
        made = np.array(
            [self._transfer.amount(number, context, paths[0, number, 0], path, stock[0])]
        )
        require_feasible(self._horizon, period, state, made, stock + state.inflow + made - demand)
        return made

    @property
    def _expectations(self) -> Expectations:
        return self._policy._expectations
