"""`exact` for an instance that has more than the paper's model."""

import math

from suls.methods.result import Result
from suls.planning.faults import require_plan
from suls.planning.horizon import NEVER, make_horizon
from suls.planning.recursion import require_room, sweep
from suls.planning.rules import LookupPolicy
from suls.problem.instance import Instance


def solve_wider(instance: Instance) -> Result:
    horizon = make_horizon(instance).in_whole_units()
    require_room(horizon)
    for by_fourier in (True, False):
        optimum, rules = sweep(horizon, by_fourier)
        if optimum == NEVER:
            require_plan(horizon)
        policy = LookupPolicy(horizon, rules)
        # A transform's rounding grows with the largest cost, and the forward pass uses none.
        if math.isclose(policy.expected_cost(), optimum, rel_tol=1e-9):
            break
    return Result.optimal(optimum, policy)
