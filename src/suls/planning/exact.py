"""`exact` for an instance that has more than the paper's model."""

import math

from suls.instance.instance import Instance
from suls.instance.terms import NEVER
from suls.methods.result import Result
from suls.methods.stop_reason import StopReason
from suls.planning.faults import require_plan
from suls.planning.horizon import make_horizon
from suls.planning.lookup_policy import LookupPolicy
from suls.planning.reach import highest_level
from suls.planning.recursion import require_room, solve_backwards


def solve_exact(instance: Instance) -> Result:
    """The optimum counts as proven only if the policy, costed forwards, comes to the same."""
    horizon = make_horizon(instance).in_whole_units()
    require_room(horizon)
    # Fourier transforms are fast, but a huge cost can spoil them. Plain sums are the second try.
    for by_fourier in (True, False):
        optimum, lookups = solve_backwards(horizon, by_fourier)
        if optimum == NEVER:
            require_plan(horizon)
            detail = "the recursion found no plan, and no period that lacks one"
            return Result(stop_reason=StopReason.CONTRADICTION, detail=detail)
        policy = LookupPolicy(horizon, lookups, by_fourier)
        cost = policy.expected_cost()
        # Costs and a final value can cancel, and leave only their rounding.
        noise = 1e-12 * instance.final_value * float(horizon.unit.quantity(highest_level(horizon)))
        if math.isclose(cost, optimum, rel_tol=1e-9, abs_tol=noise):
            return Result.optimal(optimum, policy)
    detail = f"the recursion gave {optimum:.10g}, but its policy costs {cost:.10g}"
    if not math.isfinite(cost):
        return Result(stop_reason=StopReason.CONTRADICTION, detail=detail)
    return Result(
        upper_bound=cost,
        policy_cost=cost,
        stop_reason=StopReason.CONTRADICTION,
        detail=detail,
        policy=policy,
    )
