"""Upper bounds: the paper's protocol, and the policy's exact cost beside it."""

from collections.abc import Sequence

import numpy as np

from suls.clock import Clock
from suls.instance.policy import Policy
from suls.methods.settings import Settings
from suls.paper.sampling.upper_bound import draw_sample
from suls.sddip.evaluation import Evaluation, estimate


def evaluate(
    policy: Policy, groups: Sequence[range], iterations: int, settings: Settings, clock: Clock
) -> Evaluation:
    """The expected cost over all scenarios of a small tree, else mean + 1.96 s/√K of a sample.

    MILPs give a large tree's exact cost only if the policy is one plan for all of it, or if a
    gap is to be proven.
    """
    if policy.instance.scenarios <= settings.enumerate_up_to:
        cost = policy.expected_cost()
        return Evaluation(cost, cost)

    sample = draw_sample(policy, groups, settings, iterations)
    is_exact = policy.is_by_stock or len(groups) == 1 or settings.gap is not None
    policy_cost = policy.expected_cost() if is_exact else None
    if policy.is_by_stock:
        costs = sample.costs(policy)
    else:
        finished: list[float] = []
        for line in range(settings.scenarios):
            cost = sample.costs(policy, slice(line, line + 1))[0]
            # The scenario that the clock cut short counts only if there is too little else.
            if not clock.remaining() and len(finished) >= 2:
                break
            finished.append(cost)
        costs = np.array(finished)
    return estimate(costs)._replace(policy_cost=policy_cost)
