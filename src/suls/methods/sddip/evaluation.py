"""Upper bounds: the paper's protocol, and the policy's exact cost beside it."""

import math
from typing import NamedTuple

import numpy as np

from suls.clock import Clock
from suls.methods.settings import Settings
from suls.policies.base import UPPER_BOUND_STREAM, Policy

NORMAL_QUANTILE = 1.96


class Evaluation(NamedTuple):
    upper_bound: float | None = None
    policy_cost: float | None = None
    sample_mean: float | None = None
    sample_size: int | None = None


def evaluate(policy: Policy, settings: Settings, clock: Clock, is_one_plan: bool) -> Evaluation:
    """The expected cost over all scenarios of a small tree, else mean + 1.96 s/√K of a sample.

    MILPs give a large tree's exact cost only if the policy `is_one_plan` for all of it, or if a
    gap is to be proven.
    """
    if policy.instance.scenarios <= settings.enumerate_up_to:
        cost = policy.expected_cost()
        return Evaluation(cost, cost)

    scenarios = policy.draw(settings.scenarios, settings.seed, UPPER_BOUND_STREAM)
    is_exact = settings.engine == "dp" or is_one_plan or settings.gap is not None
    policy_cost = policy.expected_cost() if is_exact else None
    if settings.engine == "dp":
        costs = policy.costs(scenarios)
    else:
        finished: list[float] = []
        for scenario in scenarios:
            cost = policy.costs(scenario[None, :])[0]
            # The scenario that the clock cut short counts only if there is too little else.
            if not clock.remaining() and len(finished) >= 2:
                break
            finished.append(cost)
        costs = np.array(finished)
    margin = NORMAL_QUANTILE * float(costs.std(ddof=1)) / math.sqrt(len(costs))
    return Evaluation(float(costs.mean()) + margin, policy_cost, float(costs.mean()), len(costs))
