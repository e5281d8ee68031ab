"""All that `suls solve` has to say, as the plain values that --json prints."""

from argparse import Namespace
from typing import Any

import numpy as np

import suls
from suls.policies.reorder import reorder_rules


def compose(
    result: suls.Result, instance: suls.Instance, options: Namespace, scenario: list[str] | None
) -> dict[str, Any]:
    notes = list(instance.notes)
    if "demand_sd" in instance.features:
        notes.append(
            f"normal demand is cut off at 0, and counted in multiples of {instance.stock_unit:g} "
            "(--stock-unit)"
        )
    answer = result.to_dict() | {"stock_unit": options.stock_unit, "produce_now": None}
    answer |= {"notes": notes, "unused_columns": list(instance.unused_columns)}
    if not (policy := result.policy):
        return answer
    answer["produce_now"] = policy.produce_now()
    if service := policy.service():
        answer |= service._asdict()
    if instance.features and instance.scenarios > 1:
        answer["rules"] = reorder_rules(policy)
    if scenario is not None or instance.scenarios == 1:
        path = policy.draw(1, 0)[0] if scenario is None else policy.locate(scenario)
        answer |= {"plan": policy.plan(path), "cost_split": policy.cost_split(path)}
    if options.simulate:
        answer["simulation"] = _simulate(policy, options.simulate, options.simulation_seed)
    return answer


def _simulate(policy: suls.Policy, count: int, seed: int) -> dict[str, Any]:
    costs = policy.simulate(count, seed=seed)
    levels = {"min": 0, "5%": 5, "median": 50, "95%": 95, "max": 100}
    quantiles = dict(zip(levels, np.percentile(costs, list(levels.values())).tolist(), strict=True))
    return {"scenarios": count, "seed": seed, "mean": float(costs.mean()), "quantiles": quantiles}
