"""The exact cost of a policy that a user writes as a function."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.planning.horizon import Horizon, Period, make_horizon
from suls.planning.state import State, total
from suls.problem.instance import Instance

Production = Callable[..., float]


def expected_cost(instance: Instance, production: Production) -> float:
    """The expected cost of producing `production(stage, realization, period, stock)`.

    The three indices count from 0, as in `instance.stages[stage].demand[realization, period]`,
    and `stock` is the stock before production. Every reachable stock is visited once.

    Deciding first, `realization` is that of the parent, or 0 where there is none. Deciding after a
    normal or Poisson demand, the function is also given `demand=`.

    >>> instance = suls.Instance([suls.Stage(10, 50, 0, 1), suls.Stage([5, 15], 50, 0, 1)])
    >>> def as_needed(stage, realization, period, stock):
    ...     return instance.stages[stage].demand[realization, period] - stock
    >>> suls.expected_cost(instance, as_needed)
    100.0
    """
    horizon = make_horizon(instance)
    most = instance.initial_stock + sum(
        max(s.law.demand[-1] + s.inflow for s in period.states) for period in horizon.periods
    )
    digits = 12 - math.ceil(math.log10(most or 1))  # Past these, a stock holds only rounding.
    chances, cost = {(0, instance.initial_stock): 1.0}, 0.0
    for period in horizon.periods:
        reached: dict[tuple[int, float], float] = defaultdict(float)
        for (context, stock), chance in chances.items():
            for index, share in period.branches[context]:
                state = period.states[index]
                made = _ask(horizon, period, state, context, stock, production)
                level = (stock + made - state.outflow.demand).round(digits)
                is_sane = bool(((made >= 0) & (made < math.inf)).all())
                costs = total(state.making(made)) + total(state.closing(level)) if is_sane else None
                if costs is None or not np.isfinite(costs).all():
                    amount = made[0 if costs is None else costs.argmax()]
                    name = horizon.name_of(period, state.lines[0])
                    raise InputError(
                        f"producing {amount:g} is not feasible in stage {period.stage + 1}, "
                        f"realization {name}, period {period.step + 1}"
                    )
                weights = chance * share * state.law.chance
                cost += float(weights @ costs)
                for leaving, weight in zip(state.leaving(level).tolist(), weights, strict=True):
                    reached[state.context, leaving] += weight
        chances = reached
    return cost


def _ask(
    horizon: Horizon, period: Period, state: State, context: int, stock: float, ask: Production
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
