"""The exact cost of a policy that a user writes as a function."""

import math
from collections import defaultdict
from collections.abc import Callable

from suls.errors import InputError
from suls.problem.instance import Instance


def expected_cost(instance: Instance, production: Callable[[int, int, int, float], float]) -> float:
    """The expected cost of producing `production(stage, realization, period, stock)`.

    The three indices count from 0, as in `instance.stages[stage].demand[realization, period]`,
    and `stock` is the stock before production. Every reachable stock is visited once.
    """
    chances, total = {instance.initial_stock: 1.0}, 0.0
    most = instance.initial_stock + sum(stage.demand.sum(axis=1).max() for stage in instance.stages)
    digits = 12 - math.ceil(math.log10(most or 1))  # Past these, a stock holds only rounding.
    for index, stage in enumerate(instance.stages):
        reached: dict[float, float] = defaultdict(float)
        for realization, share in enumerate(stage.probability.tolist()):
            for stock, chance in chances.items():
                for period in range(stage.periods):
                    at = realization, period
                    amount = float(production(index, realization, period, stock))
                    stock = round(stock + amount - float(stage.demand[at]), digits)
                    if not (0 <= amount < math.inf and stock >= 0):
                        raise InputError(
                            f"producing {amount:g} is not feasible in stage {index + 1}, "
                            f"realization {stage.names[realization]}, period {period + 1}"
                        )
                    cost = stage.setup_cost[at] * (amount > 0) + stage.production_cost[at] * amount
                    total += chance * share * float(cost + stage.holding_cost[at] * stock)
                reached[stock] += chance * share
        chances = reached
    return total
