"""Solving one instance as the flags say, and all there is to say of it, as plain values."""

import csv
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

import suls
from suls.errors import InputError, LimitError
from suls.instance.reorder import reorder_rules
from suls.instance.scenarios import locate, require_simulation
from suls.methods.stop_reason import StopReason

Answer = dict[str, Any]  # What --json prints.

SETTINGS = (
    *("G", "engine", "solver", "seed", "scenarios_per_iteration", "save", "resume"),
    *("max_iterations", "time_limit", "evaluation_time_limit"),
    *("threads", "gap", "stall_iterations", "lagrangian_every"),
)


def followed(options: Namespace) -> list[str] | None:
    """The scenario that --follow names."""
    if options.follow is None:
        return None
    return next(csv.reader([options.follow], skipinitialspace=True), [])


def check_questions(instance: suls.Instance, options: Namespace) -> None:
    """Find what would fail after the solve, before it."""
    if (scenario := followed(options)) is not None:
        locate(instance, scenario)
    elif options.plan and instance.scenarios > 1:
        raise InputError(
            "with uncertain demand the plan depends on what happens, so --plan needs a scenario "
            "from --follow; --policy writes the rule for every case"
        )
    count = 1 if options.simulate is None else options.simulate
    require_simulation(instance, count, options.simulation_seed)


def settings_in(options: Namespace) -> dict[str, Any]:
    return {name: value for name in SETTINGS if (value := vars(options)[name]) is not None}


def solve(
    instance: suls.Instance,
    is_rounded: bool,
    options: Namespace,
    place: str,
    progress: bool = False,
) -> tuple[suls.Result, Answer]:
    """`place` opens the message of a fault that lies in the instance."""
    try:
        result = suls.solve(instance, options.method, progress=progress, **settings_in(options))
    except LimitError as error:
        raise LimitError(f"{place}{', once rounded' if is_rounded else ''}: {error}") from None
    except InputError as error:
        if not instance.features:
            raise
        if is_rounded:
            advice = "But a finer --stock-unit may be all that it takes"
            raise InputError(f"{place}, once rounded: {error}. {advice}") from None
        raise InputError(f"{place}: {error}") from None
    if is_rounded and result.stop_reason == StopReason.OPTIMAL:
        detail = f"to multiples of {options.stock_unit:.15g}"
        result = replace(result, stop_reason=StopReason.ROUNDED, detail=detail)
    return result, _compose(result, instance, options) | {"rounded_problem": is_rounded}


def _compose(result: suls.Result, instance: suls.Instance, options: Namespace) -> Answer:
    notes = list(instance.notes)
    counted = f"counted in multiples of {instance.law_unit:g} (--stock-unit)"
    if "demand_sd" in instance.features:
        notes.append(f"normal demand is cut off at 0, and {counted}")
    elif instance.law_unit != 1 and options.stock_unit is None:
        notes.append(f"Poisson demand is {counted}")
    answer = result.to_dict() | {"stock_unit": options.stock_unit, "produce_now": None}
    answer |= {"notes": notes, "unused_columns": list(instance.unused_columns)}
    answer["read"] = _what_was_read(instance)
    if not (policy := result.policy):
        return answer
    answer["produce_now"] = policy.produce_now()
    if service := policy.service():
        answer |= service._asdict()
    if instance.features and instance.scenarios > 1:
        answer["rules"] = reorder_rules(policy)
    scenario = followed(options)
    if scenario is not None or instance.scenarios == 1:
        taken, path = (
            (policy, policy.draw(1, 0)[0]) if scenario is None else policy.meeting(scenario)
        )
        answer |= {"plan": taken.plan(path), "cost_split": taken.cost_split(path)}
    if options.simulate:
        answer["simulation"] = simulate(policy, options.simulate, options.simulation_seed)
    return answer


def _what_was_read(instance: suls.Instance) -> dict[str, Any]:
    labels = instance.labels or ["1", str(instance.periods)]
    sheet, sources = instance.reading or (None, {})
    return {
        "sheet": sheet,
        "first_period": labels[0],
        "last_period": labels[-1],
        "total_demand": instance.expected_demand,
        "terms": dict(sources),
    }


def simulate(policy: suls.Policy, count: int, seed: int) -> dict[str, Any]:
    costs = policy.simulate(count, seed=seed)
    levels = {"min": 0, "5%": 5, "median": 50, "95%": 95, "max": 100}
    quantiles = dict(zip(levels, np.percentile(costs, list(levels.values())).tolist(), strict=True))
    return {"scenarios": count, "seed": seed, "mean": float(costs.mean()), "quantiles": quantiles}


def plan_rows(instance: suls.Instance, answer: Answer) -> list[dict[str, Any]]:
    """The plan as a planner reads it. Without uncertainty, stages and realizations say nothing."""
    if instance.scenarios > 1:
        return list(answer["plan"])
    return [
        {name: value for name, value in period.items() if name not in ("stage", "realization")}
        | {"period": period["period"] if instance.labels else number}
        for number, period in enumerate(answer["plan"], start=1)
    ]
