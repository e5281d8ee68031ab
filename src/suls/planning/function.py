"""The exact cost of a user's function as a policy, or of a `Policy` on other data."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import cast

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.instance.instance import Instance
from suls.instance.policy import Moment, Policy
from suls.planning.horizon import Horizon, Period, make_horizon
from suls.planning.law_unit import with_law_unit
from suls.planning.period_data import PeriodData
from suls.planning.transfer import Transfer, require_feasible

Production = Callable[..., float]
# Where a period starts: its context, its stock, and the way there if the policy needs that.
Place = tuple[int, float, tuple[Moment, ...]]


def expected_cost(instance: Instance, production: Production | Policy) -> float:
    """As `suls.expected_cost` describes it."""
    instance = with_law_unit(instance)
    horizon = make_horizon(instance)
    digits = 12 - math.ceil(math.log10(horizon.largest_quantity or 1))  # The rest is rounding.
    transfer = Transfer(production, horizon) if isinstance(production, Policy) else None
    keeps_path = isinstance(production, Policy) and not production.is_by_stock
    if keeps_path:
        way_out = "use a policy of the method exact or of the dp engine"
        limits.require(
            instance.nodes, limits.FOLLOWED_NODES, "nodes to follow a plan through", way_out
        )
    if transfer:
        horizon = horizon.tolerant(10 * transfer.noise)
    chances: dict[Place, float] = {(0, instance.initial_stock, ()): 1.0}
    cost = 0.0
    for number, period in enumerate(horizon.periods):
        reached: dict[Place, float] = defaultdict(float)
        for (context, stock, past), chance in chances.items():
            for index, share in period.branches[context]:
                state = period.states[index]
                paths = [past] * len(state.law.demand)
                if transfer:
                    paths = transfer.paths(past, period, context, state)
                    made = transfer.amounts(number, context, index, paths, stock)
                else:
                    made = _ask(
                        horizon, period, state, context, stock, cast(Production, production)
                    )
                level = (stock + made - state.outflow.demand).round(digits)
                weights = chance * share * state.law.chance
                cost += float(weights @ require_feasible(horizon, period, state, made, level))
                for leaving, weight, path in zip(
                    state.leaving(level).tolist(), weights, paths, strict=True
                ):
                    reached[state.context, leaving, path if keeps_path else ()] += weight
        chances = reached
    return cost


def _ask(
    horizon: Horizon, period: Period, state: PeriodData, context: int, stock: float, ask: Production
) -> Floats:
    """The production for each of the state's demands."""
    demands, line = state.law.demand.tolist(), state.lines[0]
    if horizon.decides_first:
        parent = period.contexts[context]
        line = horizon.instance.stages[period.stage - 1].names.index(parent) if parent else 0
    elif len(demands) > 1:
        asked = [ask(period.stage, line, period.step, stock, demand=d) for d in demands]
        return np.array(asked, dtype=np.float64)
    return np.full(len(demands), float(ask(period.stage, line, period.step, stock)))
