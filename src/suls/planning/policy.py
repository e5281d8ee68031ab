"""What any policy of the wider model can do, once it says what to produce."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats, Ints
from suls.planning import scenarios as paths
from suls.planning.horizon import NEVER, Horizon
from suls.policies.base import Policy, Service


class PlanningPolicy(Policy):
    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        self.instance = horizon.instance

    @abstractmethod
    def _produce(self, number: int, scenarios: Ints, context: int, stock: Floats) -> Floats:
        """For scenarios that share their context and their state in the period `number`."""

    @abstractmethod
    def _expectations(self) -> tuple[float, float, float]:
        """Of the cost, the demand not met in its period, and all demand."""

    def expected_cost(self) -> float:
        return self._expectations()[0]

    def service(self) -> Service | None:
        states = (state for period in self._horizon.periods for state in period.states)
        if all(state.shortage_cost == NEVER for state in states):
            return None
        _, short, demand = self._expectations()
        return Service(short * float(self._horizon.unit), 1 - short / demand if demand else 1.0)

    def produce_now(self) -> list[float]:
        """It ends at the first period whose production waits for a demand that is not yet known."""
        horizon, known = self._horizon, 0
        for period in horizon.periods[: self.instance.stages[0].periods]:
            if not horizon.decides_first and len(period.states[0].law.demand) > 1:
                break
            known += 1
        return list(map(float, self.trace(self.draw(1, 0))["production"][0, :known]))

    def locate(self, scenario: Sequence[str | int]) -> Ints:
        return paths.locate(self._horizon, scenario)

    def _sample(self, generator: np.random.Generator, count: int) -> Ints:
        return paths.draw(self._horizon, generator, count)

    def _realizations(self, scenario: Ints) -> list[int]:
        steps = zip(self._horizon.periods, scenario[:, 0], strict=True)
        return [period.states[state].line for period, state in steps if period.step == 0]

    def _walk(self, scenarios: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        horizon, shape = self._horizon, scenarios.shape[:2]
        amounts: dict[str, Floats] = defaultdict(lambda: np.zeros(shape))
        costs: dict[str, Floats] = defaultdict(lambda: np.zeros(shape))
        stock, contexts = np.full(shape[0], horizon.initial_stock), np.zeros(shape[0], np.int64)
        for number, period in enumerate(horizon.periods):
            groups = contexts * len(period.states) + scenarios[:, number, 0]
            for group in np.unique(groups).tolist():
                here, (context, index) = groups == group, divmod(group, len(period.states))
                state = period.states[index]
                demand = state.law.demand[scenarios[here, number, 1]]
                made = self._produce(number, scenarios[here], context, stock[here])
                level = stock[here] + made - demand
                stock[here], contexts[here] = state.leaving(level), state.context
                found = {"demand": demand, "production": made, "stock": stock[here]}
                if state.shortage_cost < NEVER:
                    found["shortage"] = np.clip(-level, 0, demand) + 0.0
                for name, values in found.items():
                    amounts[name][here, number] = horizon.to_quantity(values)
                for name, values in (state.making(made) | state.closing(level)).items():
                    costs[name][here, number] = values
        return dict(amounts), dict(costs)
