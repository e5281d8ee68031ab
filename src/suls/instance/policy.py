"""What every policy can do, whichever method found it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.instance.instance import Instance
from suls.instance.scenarios import draw, locate, nearest_scenario, require_simulation
from suls.methods.settings import SIMULATION_STREAM

if TYPE_CHECKING:
    import pandas as pd

# Marks a rule on the stock less the demand seen, where that follows a law.
NET = "net of demand"


class RuleLine(NamedTuple):
    """With stock in a range, produce up to a level or a fixed amount. NaN for both is nothing."""

    stage: int
    realization: str
    period: int
    stock_from: float
    stock_to: float
    produce_up_to: float
    produce: float = math.nan


class Service(NamedTuple):
    expected_shortage: float
    share_on_time: float


class Moment(NamedTuple):
    """A period as a policy meets it: in its own realization `line`, and with any `demand`."""

    stage: int
    line: int
    step: int
    demand: float


class Policy(ABC):
    """Decides production in every period of every scenario.

    >>> instance = suls.Instance([suls.Stage(10, 50, 0, 1), suls.Stage([5, 15], 50, 0, 1)])
    >>> policy = suls.solve(instance).policy
    >>> policy.produce_now(), policy.expected_cost(), policy.follow([1])["stock"].tolist()
    ([25.0], 70.0, [15.0, 10.0])
    """

    instance: Instance
    is_by_stock = False  # Whether `intends` needs only the last moment of a path.
    _last_walk: tuple[Ints, tuple[dict[str, Floats], dict[str, Floats]]] | None = None

    @abstractmethod
    def _walk(self, scenarios: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """Quantities and kinds of cost, each with a row per scenario and a column per period."""

    @abstractmethod
    def expected_cost(self) -> float:
        """The exact expected cost over all scenarios."""

    def intends(self, path: Sequence[Moment], stock: float) -> float:
        """What to make at the end of `path`, which may have left the policy's own data.

        A policy that has a plan for each path produces where that plan does, up to the same level.
        """
        instance, now = self.instance, len(path) - 1
        planned = self._along(nearest_scenario(instance, path))[0]
        made = float(planned["production"][now])
        short = (planned["stock"][now - 1] if now else instance.initial_stock) - stock
        if instance.decide == "after":
            short += path[now].demand - planned["demand"][now]
        return max(made + float(short), 0.0) if made else 0.0

    def service(self) -> Service | None:
        """The demand that is not met in its period, or None where all of it must be."""
        return None

    def rule_lines(self) -> Iterator[RuleLine]:
        """The lines of `table`, or none if this policy has no table."""
        return iter(())

    def table(self) -> "pd.DataFrame":
        """For each stage, realization, period and range of stock, the level to produce up to."""
        import pandas as pd

        if not (lines := list(self.rule_lines())):
            raise InputError(
                "only the dp engine and the method exact give a policy as a table, and only on a "
                "grid of stocks; this policy can be followed along a scenario and simulated"
            )
        table = pd.DataFrame(lines)
        return table if table["produce"].notna().any() else table.drop(columns="produce")

    def produce_now(self) -> list[float]:
        """Production in the first stage, up to any period that waits for an unknown demand."""
        first = self.instance.stages[0]
        is_waiting = self.instance.has_law(first)[0] & (self.instance.decide == "after")
        known = int(is_waiting.argmax()) if is_waiting.any() else first.periods
        return list(map(float, self._along(self.draw(1, 0)[0])[0]["production"][:known]))

    def follow(self, scenario: Sequence[str | int]) -> "pd.DataFrame":
        """The plan along one scenario, given as a realization's name for each later stage."""
        import pandas as pd

        policy, located = self.meeting(scenario)
        return pd.DataFrame(policy.plan(located))

    def meeting(self, scenario: Sequence[str | int]) -> tuple["Policy", Ints]:
        """A named scenario, and this policy in a form that can be taken along it."""
        return self, self.locate(scenario)

    def plan(self, scenario: Ints) -> list[dict[str, Any]]:
        stages, labels = self.instance.stages, self.instance.labels
        keys = [
            (number + 1, stages[number].names[index], period + 1)
            for number, index in enumerate(scenario[: len(stages)])
            for period in range(stages[number].periods)
        ]
        quantities, costs = self._along(scenario)
        columns = _without_noise(quantities) | {"cost": reduce(np.add, costs.values())}
        trace = {name: values.tolist() for name, values in columns.items()}
        return [
            {"stage": stage, "realization": name, "period": labels[at] if labels else period}
            | {column: values[at] for column, values in trace.items()}
            for at, (stage, name, period) in enumerate(keys)
        ]

    def cost_split(self, scenario: Ints) -> dict[str, float]:
        """A scenario's cost by kind. Kinds beyond the paper's three are there if they are used."""
        costs = {kind: float(cost.sum()) for kind, cost in self._along(scenario)[1].items()}
        return {k: c for k, c in costs.items() if c or k in ("setup", "production", "holding")}

    def _along(self, scenario: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """`_walk` for one scenario. An answer asks about the same one several times."""
        if self._last_walk is None or not np.array_equal(scenario, self._last_walk[0]):
            quantities, costs = (
                {name: values[0] for name, values in part.items()}
                for part in self._walk(scenario[None])
            )
            self._last_walk = scenario.copy(), (quantities, costs)
        return self._last_walk[1]

    def simulate(self, scenarios: int = 1000, *, seed: int = 0) -> Floats:
        """The total costs of independent random scenarios."""
        return self.costs(self.draw(scenarios, seed))

    def draw(self, count: int, seed: int, stream: int = SIMULATION_STREAM) -> Ints:
        require_simulation(self.instance, count, seed)
        return draw(self.instance, np.random.default_rng([seed, stream]), count)

    def costs(self, scenarios: Ints) -> Floats:
        totals: Floats = self.trace(scenarios)["cost"].sum(axis=1)
        return totals

    def trace(self, scenarios: Ints) -> dict[str, Floats]:
        """Demand, production, stock and cost, with a row per scenario and a column per period."""
        quantities, costs = self._walk(scenarios)
        return quantities | {"cost": reduce(np.add, costs.values())}

    def locate(self, scenario: Sequence[str | int]) -> Ints:
        return locate(self.instance, scenario)


def _without_noise(quantities: dict[str, Floats]) -> dict[str, Floats]:
    """A stock is a difference of large amounts, and shows their rounding or a solver's."""
    span = max(quantities["demand"].sum(), abs(quantities["stock"]).max())
    if not 1e-200 < span < 1e13:
        return quantities
    decimals = 15 - math.ceil(math.log10(span))

    def cleaned(amounts: Floats) -> Floats:
        # An amount that is round but for its last few digits is taken to be round.
        short = amounts.round(max(decimals - 7, 0))
        is_round = abs(amounts - short) < 10.0 ** (4 - max(decimals, 7))
        return np.where(is_round, short, amounts.round(decimals)) + 0.0

    computed = quantities.keys() & {"production", "stock", "shortage"}
    return quantities | {name: cleaned(quantities[name]) for name in computed}
