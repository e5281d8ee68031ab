"""How low and how high the stock of some optimal plan stays, so that a model may end there."""

from collections.abc import Iterator
from itertools import accumulate

from suls.errors import InputError
from suls.planning.horizon import NEVER, Horizon, State


def lowest_stocks(horizon: Horizon) -> list[float]:
    """At the start of each period, and after the last."""
    # Starting below 0 is of no use to this plan, but shows where the first period's rule orders.
    first = horizon.periods[0]
    lows = [-first.most_demand if first.states[0].backlog_cost < NEVER else 0.0]
    for period in horizon.periods:
        can_owe = any(state.backlog_cost < NEVER for state in period.states)
        lows.append(lows[-1] - period.most_demand if can_owe else 0.0)
    return lows


def highest_level(horizon: Horizon) -> float:
    """Only a minimum lot, or a final value that pays for it, is a reason to pass all later demand.

    Refuses a final value that pays without end.
    """
    to_come = [*accumulate(period.most_demand for period in reversed(horizon.periods))][::-1]
    outlooks = [*_outlooks(horizon)][::-1]
    high = horizon.initial_stock
    for period, demand, choices in zip(horizon.periods, to_come, outlooks, strict=True):
        entering = high
        for state, gain, ceiling in choices:
            worth, beyond = gain * (1 - 1e-12), 0.0
            last_cost = state.production_cost if state.capacity == NEVER else state.overtime_cost
            if worth > last_cost:
                beyond = ceiling + demand
            elif worth > state.production_cost:
                beyond = min(entering + max(state.capacity, state.min_production), ceiling + demand)
            if beyond == NEVER:
                raise InputError(
                    f"there is no finite optimum: each unit made in {period.title} and kept to the "
                    f"end earns {(gain - last_cost) / float(horizon.unit):.10g} more than it "
                    "costs; lower the final value, or give a capacity or max_stock"
                )
            high = max(high, demand + state.min_production, beyond)
    return high


def _outlooks(horizon: Horizon) -> Iterator[list[tuple[State, float, float]]]:
    """Backwards, for each decision: its terms, a spare unit's worth, and a limit that it meets."""
    after = [(0.0, NEVER)]
    for period in reversed(horizon.periods):
        gains = [s.final_value - s.holding_cost + after[s.context][0] for s in period.states]
        ceilings = [min(s.max_stock, after[s.context][1]) for s in period.states]
        after = [
            (sum(p * gains[k] for k, p in branches), min(ceilings[k] for k, _ in branches))
            for branches in period.branches
        ]
        if horizon.decides_first:
            pairs = zip(period.branches, after, strict=True)
            yield [(period.states[branches[0][0]], *outlook) for branches, outlook in pairs]
        else:
            yield list(zip(period.states, gains, ceilings, strict=True))
