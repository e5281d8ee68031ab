"""The unit in which a solver gets a model's costs.

The costs alone do not tell it, as the largest may stand there only to forbid something and the
least only to break a tie. So it comes from what plans pay.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.milp.milp import Milp
from suls.models.compiling.sample_plans import Plan
from suls.models.compiling.scaling import QUANTITY, Key, power_of_two_below
from suls.models.compiling.spread import Labels, too_far_apart

# In a solver's money: the mean price of what a plan does, as far as its cost stays in this range.
PRICE, PLAN_COSTS = 16, (2**12, 2**24)
LARGEST_CONSTANT = 2**30


def choose_money(
    programs: Mapping[Key, Milp], plans: Sequence[Plan], labels: Callable[[Key], Labels]
) -> float:
    """A power of two. The `programs` have the solver's quantities, and the user's money."""
    prices = {key: _costs_of_usual_amounts(program) for key, program in programs.items()}
    all_prices, constants = np.concatenate(list(prices.values())), _sum_of_constants(programs)
    if not all_prices.any():
        return power_of_two_below(constants / PLAN_COSTS[0] or 1.0)

    # What a plan pays and earns in all, and the sum of the amounts that have a price.
    turnover = amounts = 0.0
    for key, sizes in (stage for plan in plans for stage in plan.items()):
        turnover += float((abs(programs[key].cost) * sizes).sum()) / len(plans)
        amounts += float(sizes[programs[key].cost != 0].sum()) / len(plans)
    turnover = turnover or float(np.quantile(all_prices[all_prices > 0], 0.25, method="lower"))

    dearest = max(prices, key=lambda key: prices[key].max(initial=0.0))
    if prices[dearest].max() > limits.COST_SPREAD * (turnover + constants):
        named, column = labels(dearest), int(prices[dearest].argmax())
        raise too_far_apart(
            named.place,
            f"the cost {named.costs[column]:.3g} of {named.columns[column]}, which comes to "
            f"{prices[dearest][column]:.3g} on a usual amount,",
            f"the cost of a whole plan, about {turnover + constants:.3g},",
            "lower the costs that only serve to forbid something",
        )
    money = turnover / np.clip(PRICE * amounts, *PLAN_COSTS)
    return power_of_two_below(max(money, constants / LARGEST_CONSTANT))


def _costs_of_usual_amounts(program: Milp) -> Floats:
    most = np.maximum(abs(program.lower), abs(program.upper))
    return abs(program.cost) * np.minimum(most, np.where(program.integer, 1, 2**QUANTITY))


def _sum_of_constants(programs: Mapping[Key, Milp]) -> float:
    """Of each stage's largest."""
    largest: dict[int, float] = defaultdict(float)
    for (t, _), program in programs.items():
        largest[t] = max(largest[t], abs(program.constant))
    return sum(largest.values())
