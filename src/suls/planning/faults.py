"""Where, and by how much, an instance with no plan fails."""

from bisect import bisect_left
from dataclasses import replace

from suls.errors import InputError
from suls.planning import reach
from suls.planning.horizon import NEVER, Horizon
from suls.planning.recursion import sweep


def require_plan(horizon: Horizon) -> None:
    """Names the first period that no plan gets through, and the least leeway that would do."""

    def has_plan(last: int, short: float = 0, over: float = 0) -> bool:
        *earlier, period = horizon.periods[: last + 1]
        states = [
            replace(s, context=0, final_value=0.0, slack=short, max_stock=s.max_stock + over)
            for s in period.states
        ]
        return (
            sweep(replace(horizon, periods=[*earlier, period._replace(states=states)]))[0] < NEVER
        )

    count = len(horizon.periods)
    fault = bisect_left(range(count), True, key=lambda last: not has_plan(last))
    if fault == count:
        return
    most = int(reach.highest_level(horizon) + sum(p.most_demand for p in horizon.periods))
    amounts = range(most + 1)
    short = bisect_left(amounts, True, key=lambda amount: has_plan(fault, amount))
    over = bisect_left(amounts, True, key=lambda amount: has_plan(fault, 0, amount))
    if min(short, over) > most:  # Neither is enough alone.
        over = bisect_left(amounts, True, key=lambda amount: has_plan(fault, most, amount))
        short = bisect_left(amounts, True, key=lambda amount: has_plan(fault, amount, over))
        joint = " and "
    else:
        joint = ", or else "
    faults = {"demand is short by": short, "the stock passes max_stock by": over}
    told = [f"{what} {float(n * horizon.unit):,.12g}" for what, n in faults.items() if n <= most]
    worst = " in the worst scenario" * (horizon.instance.scenarios > 1)
    raise InputError(
        f"no plan exists: at best, in {horizon.periods[fault].title} {joint.join(told)}{worst}; "
        "loosen a limit, or allow a shortage with backlog_cost or lost_sale_cost"
    )
