"""How low and how high the stock of some optimal plan stays, so that a model may end there.

Take the optimal plan that makes least. Where a period ends above its *need* whatever the demand,
its lot could shrink without causing a shortage, then or later. Each unit less saves its rate and
forgoes its *worth*. So such a lot is the minimum lot, or it is made for its worth.
"""

from collections.abc import Iterator
from typing import NamedTuple

from suls.errors import InputError
from suls.instance.terms import NEVER
from suls.planning.horizon import Horizon, Period
from suls.planning.period_data import PeriodData


class Reach(NamedTuple):
    """The bounds of one period.

    It starts with a stock from `low` to `high`, and makes at most `most_made`. It ends at a level
    from `lowest_end` to `highest_end`, where a level is below 0 by the demand not met. Deciding
    first, production takes the stock to `highest_supply` at most.
    """

    low: float
    high: float
    most_made: float
    lowest_end: float
    highest_end: float
    highest_supply: float


class Outlook(NamedTuple):
    """For a decision on the terms of `state`: what a spare unit earns, kept to the end, and the
    level from which it would break a later `max_stock`."""

    state: PeriodData
    worth: float
    ceiling: float


def reaches(horizon: Horizon) -> list[Reach]:
    """Refuses a final value that pays without end."""
    needs = _needs(horizon)
    low, high = _first_stocks(horizon, needs[0])
    found = []
    for period, need, outlooks in zip(horizon.periods, needs, _outlooks(horizon), strict=True):
        reach = _reach(horizon, period, need, outlooks, low, high)
        found.append(reach)
        # A period starts where the last one ended, or at 0 if no shortage is carried over.
        low = reach.lowest_end if any(state.can_owe for state in period.states) else 0.0
        high = reach.highest_end
    return found


def _reach(
    horizon: Horizon, period: Period, need: float, outlooks: list[Outlook], low: float, high: float
) -> Reach:
    # Production only raises the level, so these are its extremes when nothing is made.
    lowest_idle, highest_idle = low - period.most_outflow, high - period.least_outflow
    # Deciding first, enough for the most demand is too much for the least.
    spread = period.most_outflow - period.least_outflow if horizon.decides_first else 0.0
    most_made, highest_end = 0.0, max(highest_idle, 0.0)
    for outlook in outlooks:
        state = outlook.state
        # A lot above the minimum only fills up to the need. A minimum lot passes the need by
        # less than its own size, or else it could be dropped whole.
        made = max(need - lowest_idle, state.min_production)
        end = need + state.min_production + spread
        # A lot that is made for its worth ends where the rate stops paying, or at the ceiling.
        if extra := _made_for_profit(horizon, period, outlook, lowest_idle):
            made, end = max(made, extra), max(end, min(highest_idle + extra, outlook.ceiling))
        made = min(made, state.most_production)
        most_made = max(most_made, made)
        highest_end = max(highest_end, min(end, highest_idle + made))
    # No plan ends above every max_stock. Yet the supply may pass it by as much as is sure to flow
    # out, which is more on a busy branch than the least outflow of the whole period.
    max_stock = max(state.max_stock for state in period.states)
    supply = min(highest_end + period.least_outflow, max_stock + _most_sure_outflow(period))
    return Reach(
        low, high, most_made, min(lowest_idle, 0.0), min(highest_end, max_stock), max(supply, high)
    )


def _most_sure_outflow(period: Period) -> float:
    """The least outflow that can follow a context, in the context where that is largest."""
    return max(
        min(float(period.states[index].outflow.demand[0]) for index, _ in branches)
        for branches in period.branches
    )


def highest_level(horizon: Horizon) -> float:
    return max(max(reach.high, reach.highest_end) for reach in reaches(horizon))


def _needs(horizon: Horizon) -> list[float]:
    """For each period, an ending level that would last to the end in every scenario: it keeps
    each later level at 0 and at its `min_stock`, under the most outflow, with nothing made."""
    needs, later = [], 0.0
    for period in reversed(horizon.periods):
        needs.append(max(later, 0.0, *(state.least_level for state in period.states)))
        later = needs[-1] + period.most_outflow
    return needs[::-1]


def _first_stocks(horizon: Horizon, need: float) -> tuple[float, float]:
    """Only the initial stock can occur. Those around it show where the first rule orders."""
    first, stock = horizon.periods[0], horizon.initial_stock
    demand = max(first.most_outflow, 0.0)
    room = min(
        need,
        max(state.max_stock for state in first.states),
        stock + max(state.most_production for state in first.states),
    )
    return -demand if first.states[0].can_owe else 0.0, max(stock, demand + room)


def _made_for_profit(
    horizon: Horizon, period: Period, outlook: Outlook, lowest_idle: float
) -> float:
    """The most that is worth making for its final value alone: up to the end of the last window
    whose rate is below the worth, and never past the ceiling."""
    state, worth = outlook.state, outlook.worth * (1 - 1e-12)
    paying = [window for window in state.windows if worth > window.rate]
    if not paying:
        return 0.0
    most = min(max(paying[-1].most, state.min_production), outlook.ceiling - lowest_idle)
    if most == NEVER:
        gain = (outlook.worth - paying[-1].rate) / float(horizon.unit)
        raise InputError(
            f"there is no finite optimum: each unit made in {period.title} and kept to the end "
            f"earns {gain:.10g} more than it costs; lower the final value, or give a "
            f"{'capacity or ' if state.overtime_cost == NEVER else ''}max_stock"
        )
    return max(most, 0.0)


def _outlooks(horizon: Horizon) -> list[list[Outlook]]:
    """For each period, one for each of its decisions."""
    return list(_outlooks_backwards(horizon))[::-1]


def _outlooks_backwards(horizon: Horizon) -> Iterator[list[Outlook]]:
    worth_after, ceiling_after = [0.0], [NEVER]
    for period in reversed(horizon.periods):
        seen = [
            Outlook(
                state,
                state.final_value - state.holding_cost + worth_after[state.context],
                min(state.max_stock, ceiling_after[state.context]),
            )
            for state in period.states
        ]
        worth_after = [sum(p * seen[k].worth for k, p in branches) for branches in period.branches]
        # A stock that enters above this breaks a limit in some scenario.
        ceiling_after = [
            min(seen[k].ceiling + float(period.states[k].outflow.demand[0]) for k, _ in branches)
            for branches in period.branches
        ]
        if not horizon.decides_first:
            yield seen
            continue
        yield [
            Outlook(period.deciding_state(context), worth, ceiling - period.least_outflow)
            for context, (worth, ceiling) in enumerate(zip(worth_after, ceiling_after, strict=True))
        ]
