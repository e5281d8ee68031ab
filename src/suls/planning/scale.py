"""The units in which a model with planning terms reaches a solver."""

import math

import numpy as np

from suls import limits
from suls.errors import LimitError
from suls.instance.scale import MONEY_RANGE, STOCK_RANGE, Scale, power_of_two
from suls.instance.terms import NEVER, TERMS, Kind
from suls.planning.horizon import Horizon
from suls.planning.reach import highest_level


def planning_scale(horizon: Horizon) -> Scale:
    """A plan then costs some thousands, and an unlikely node still counts."""
    lot = max(float(state.law.demand[-1]) for state in horizon.states) or 1
    sizes = [
        cost * lot if TERMS[name].is_per_unit else cost
        for state in horizon.states
        for name, cost in state.terms.items()
        if TERMS[name].kind == Kind.COST and name != "final_value" and 0 < cost < NEVER
    ]
    if sizes and max(sizes) > limits.COST_SPREAD * min(sizes):
        raise LimitError(
            f"the costs of a period range from {min(sizes):.3g} to {max(sizes):.3g}: a spread "
            f"over the limit of {limits.COST_SPREAD:,} that doubles resolve; leave the cells empty "
            "that only serve to forbid something, or use the method exact"
        )
    typical = float(np.quantile(sizes, 0.25)) * len(horizon.periods) if sizes else 0.0
    least = max(_least_chance(horizon), 2.0**-10)
    money = power_of_two(typical, MONEY_RANGE) * math.ldexp(1.0, round(math.log2(least)))
    return Scale(money, power_of_two(highest_level(horizon), STOCK_RANGE))


def _least_chance(horizon: Horizon) -> float:
    """That of the least likely scenario."""
    least = {0: 1.0}
    for period in horizon.periods:
        after: dict[int, float] = {}
        for context, so_far in least.items():
            for index, share in period.branches[context]:
                state = period.states[index]
                chance = so_far * share * float(state.law.chance.min())
                after[state.context] = min(chance, after.get(state.context, 1.0))
        least = after
    return min(least.values())
