"""The scale at which the paper's model reaches a solver."""

import math

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.errors import LimitError
from suls.instance.scale import CEILING, MONEY_RANGE, STOCK_RANGE, Scale, power_of_two
from suls.paper.grid import Grid


def choose_scale(grid: Grid) -> Scale:
    """Refuses numbers that lie too far apart for any one scale."""
    largest = max(
        max(s.setup_cost.max(), grid.max_stock * max(s.production_cost.max(), s.holding_cost.max()))
        for s in grid.stages
    )
    typical = _cost_on_mean_data(grid) or largest
    if largest > limits.COST_SPREAD * typical:
        raise LimitError(
            f"one period can cost {largest:.3g} and a whole plan about {typical:.3g}: a spread "
            f"over the limit of {limits.COST_SPREAD:,} that doubles resolve; lower the costs "
            "that only serve to forbid something, or use the method exact"
        )
    least = min(stage.demand[stage.demand > 0].min(initial=math.inf) for stage in grid.stages)
    if grid.max_stock > limits.DEMAND_SPREAD * least:
        raise LimitError(
            f"the stock can reach {grid.max_stock / least:.3g} times the least demand: a spread "
            f"over the limit of {limits.DEMAND_SPREAD:,} that a solver resolves; round demands up "
            "to a coarser unit (--stock-unit)"
        )
    money = power_of_two(typical, MONEY_RANGE)
    while largest > CEILING * money and typical >= 2 * MONEY_RANGE[0] * money:
        money *= 2
    return Scale(money, power_of_two(grid.max_stock, STOCK_RANGE))


def _cost_on_mean_data(grid: Grid) -> float:
    """Wagner and Whitin's optimum for each period's mean data: a size, and no bound.

    The largest cost would not do, as it may stand there only to forbid something.
    """

    def means(name: str) -> Floats:
        return np.concatenate([s.probability @ s.tables[name] for s in grid.stages])

    demand, holding = means("demand"), means("holding_cost")
    setup, production = means("setup_cost"), means("production_cost")
    kept = float((holding * np.maximum(grid.initial_stock - demand.cumsum(), 0)).sum())
    most_demanded = np.concatenate([stage.demand.max(axis=0) for stage in grid.stages]).cumsum()
    demand[most_demanded <= grid.initial_stock] = 0

    # By the period of the last set-up: the cost so far, and that of one more unit.
    total, per_unit, best = setup, production, 0.0
    for period, needed in enumerate(demand.tolist()):
        total[period] += best
        total[: period + 1] += needed * per_unit[: period + 1]
        per_unit[: period + 1] += holding[period]
        best = float(total[: period + 1].min()) if needed else best
    return kept + best
