"""What may trouble another solver in a model that is written correctly."""

import math

from suls.instance.terms import NEVER, TERMS, Kind
from suls.planning.horizon import Horizon
from suls.planning.period_data import PeriodData
from suls.planning.reach import Reach, highest_level, reaches

# On random models, HiGHS and SCIP began to miss the optimum a factor of ten or more beyond these.
QUANTITIES, COSTS = (1e-3, 1e6), (1e-4, 1e9)


def dead_end(horizon: Horizon) -> str | None:
    """Whether a stage can pass on a stock from which the next has no plan."""
    stock, first_stage = horizon.initial_stock, horizon.periods[0].stage
    for number, (period, reach) in enumerate(zip(horizon.periods, reaches(horizon), strict=True)):
        if number == 0:
            reach = reach._replace(low=stock, high=stock)
        if period.stage == first_stage and not horizon.decides_first:
            continue  # It starts from the initial stock alone.
        for state in period.states:
            spread = period.most_outflow - period.least_outflow if horizon.decides_first else 0.0
            outflows = (period.least_outflow, period.most_outflow)
            if cause := _obstacle(state, reach, *outflows, spread):
                return (
                    f"a stage may pass on a stock from which {period.title} has no plan, because "
                    f"of {cause}. SDDP.jl, and any solver that needs relatively complete "
                    "recourse, may stop there; the extensive form (.mps, .lp) is not affected"
                )
    return None


def _obstacle(
    state: PeriodData, reach: Reach, least: float, most: float, spread: float
) -> str | None:
    if reach.low + state.most_production - most < state.least_level:
        return "its capacity, with no cost for a shortage or for overtime"
    if reach.high - least > state.max_stock:
        return "its max_stock"
    if state.least_level + state.min_production + spread > state.max_stock:
        return "its max_stock"
    if state.min_production > state.most_production and reach.low - most < state.least_level:
        return "its min_production, which is over its capacity"
    return None


def extreme_units(horizon: Horizon) -> str | None:
    """A solver's tolerances are absolute, so it takes a tiny amount for none."""
    demands = [float(state.law.demand[-1]) for state in horizon.states]
    costs = [
        cost
        for state in horizon.states
        for name, cost in state.terms.items()
        if TERMS[name].kind == Kind.COST and cost < NEVER
    ]
    for kind, sizes, (least, most) in (
        ("quantities", [*demands, highest_level(horizon)], QUANTITIES),
        ("costs", costs, COSTS),
    ):
        sizes = [size for size in sizes if size > 0]
        smallest, largest = min(sizes, default=math.inf), max(sizes, default=0.0)
        if smallest < least or largest > most:
            return (
                f"the {kind} run from {smallest:.3g} to {largest:.3g}. The file is exact, but a "
                "solver's tolerances may give it another optimum; choose units that bring them "
                f"between {least:g} and {most:g}"
            )
    return None
