"""Where, and by how much, an instance with no plan fails."""

from bisect import bisect_left
from dataclasses import replace

from suls.errors import InputError
from suls.instance.terms import NEVER
from suls.planning.horizon import Horizon
from suls.planning.reach import reaches
from suls.planning.recursion import solve_backwards


def require_plan(horizon: Horizon) -> None:
    """Names the first period that no plan gets through, and the least leeway that would do."""

    def has_plan(last: int, short: float = 0, over: float = 0) -> bool:
        *earlier, period = horizon.periods[: last + 1]
        states = [
            replace(s, context=0, final_value=0.0, slack=short, max_stock=s.max_stock + over)
            for s in period.states
        ]
        shortened = replace(horizon, periods=[*earlier, period._replace(states=states)])
        return solve_backwards(shortened)[0] < NEVER

    count = len(horizon.periods)
    last = bisect_left(range(count), True, key=lambda last: not has_plan(last))
    if last == count:
        return
    period, reach = horizon.periods[last], reaches(horizon)[last]
    lowest_limit = max(period.states, key=lambda state: state.least_level)
    # With so much leeway on both sides, making nothing gets through the period.
    most = int(
        max(lowest_limit.least_level, 0) - reach.lowest_end + abs(reach.high - period.least_outflow)
    )
    most += int(max(state.min_production for state in period.states))
    amounts = range(most + 1)
    short = bisect_left(amounts, True, key=lambda amount: has_plan(last, amount))
    over = bisect_left(amounts, True, key=lambda amount: has_plan(last, 0, amount))
    needs_both = min(short, over) > most
    if needs_both:
        over = bisect_left(amounts, True, key=lambda amount: has_plan(last, most, amount))
        short = bisect_left(amounts, True, key=lambda amount: has_plan(last, amount, over))

    faults, remedies = [], []
    if short <= most:
        faults.append(f"{lowest_limit.shortfall.fault} by {horizon.unit.quantity(short):,.12g}")
        remedies.append(lowest_limit.shortfall.remedy)
    if over <= most:
        faults.append(f"the stock passes max_stock by {horizon.unit.quantity(over):,.12g}")
        remedies.append("raise max_stock")
    joint = " and " if needs_both else ", or else "
    scope = " in the worst scenario" if horizon.instance.scenarios > 1 else ""
    is_capped = any(state.most_production < NEVER for state in period.states)
    if is_capped and over > most:
        remedies.insert(0, "raise the capacity")
    raise InputError(
        f"no plan exists: at best, in {period.title} {joint.join(faults)}{scope}; "
        f"{joint.join(remedies)}"
    )
