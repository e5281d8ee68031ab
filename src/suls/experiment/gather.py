"""Gathering result files, and checking every bound against the true optimum."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from suls.errors import InputError
from suls.experiment.job.result_file import read_result
from suls.experiment.plan.campaign import Campaign, Run, to_json
from suls.experiment.plan.cases import Case
from suls.experiment.plan.protocols import published_budget
from suls.experiment.plan.rows import Row
from suls.experiment.runs import COLUMNS, RUNS_VERSION, TYPES, as_costs
from suls.experiment.staleness import why_outdated
from suls.methods.catalogue import macro_stages
from suls.methods.result import TOLERANCE
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.paper.sampling.upper_bound import sample_kind

_DEFAULTS = Settings().as_dict()


def current_result(campaign: Campaign, run: Run, partial: bool = False) -> dict[str, Any] | None:
    """The run's record. A partial table passes over one that is missing or out of date."""
    path = campaign.result_path(run)
    if partial and not Path(path).exists():
        return None
    record = read_result(path)
    reason = why_outdated(record, run, ignores_code=False)
    record["code"] = "earlier" if reason else "current"
    if reason and campaign.keeps_old_code:
        reason = why_outdated(record, run, ignores_code=True)
    if reason and not partial:
        raise InputError(f"{path}: is out of date, as {reason}; run the workflow again")
    return None if reason else record


def optimum_in(record: dict[str, Any]) -> float | None:
    """Of a run of `exact`, which on too fine a grid has only bounds."""
    result = record["result"]
    return result["lower_bound"] if result["stop_reason"] == StopReason.OPTIMAL else None


def gather(campaign: Campaign, rows: list[Row], partial: bool = False) -> pd.DataFrame:
    return gather_runs(campaign, campaign.runs_of(rows), partial)


def gather_finished(campaign: Campaign, at_least: int) -> pd.DataFrame:
    """All runs that are current. The workflow has seen to `at_least` so many."""
    planned = campaign.runs_of(campaign.rows)
    runs = gather_runs(campaign, planned, partial=at_least < len(planned))
    finished = runs[runs["stop_reason"].notna()]
    if len(finished) < at_least:
        raise InputError("code or data changed while the workflow ran; run it again")
    return finished


def gather_runs(campaign: Campaign, runs: list[Run], partial: bool = False) -> pd.DataFrame:
    """The lines of runs.csv, each with its `history`.

    If `partial`, a run that has not finished has a line too, without a `stop_reason`.
    """
    optima: dict[Case, float | None] = {run.case: None for run in runs if run.case.model}
    for case in {run.case for run in runs} - optima.keys():
        if record := current_result(campaign, campaign.exact_runs[case], partial):
            optima[case] = optimum_in(record)

    lines, faults = [], []
    for run in runs:
        line = as_planned(campaign, run)
        # Even in a partial table, a run waits until it can be checked against the optimum.
        if run.case in optima and (record := current_result(campaign, run, partial)):
            line = _as_found(record, run) | line | {"optimum": optima[run.case]}
            if fault := bound_fault(line):
                faults.append(f"{campaign.result_path(run)}: {fault}")
        lines.append(line)
    frame = pd.DataFrame(lines, columns=[*COLUMNS, "history"]).astype(TYPES)
    if faults := faults or contradictions(frame):
        raise InputError("\n  ".join([f"INVALID BOUNDS in {len(faults)} run(s):", *faults[:20]]))
    return frame


def as_planned(campaign: Campaign, run: Run) -> dict[str, Any]:
    """The columns of runs.csv that are known before the run."""
    case, variant = run.case, run.row.variant
    settings = {} if variant.function else run.settings
    is_own = campaign.config.sets[case.set].folder is not None and not case.model
    return case.shape._asdict() | {
        "set": case.set,
        "instance": case.name,
        "nodes": str(case.shape.nodes),
        "leaves": str(case.shape.leaves),
        "origin": "own"
        if is_own or case.model
        else "authors"
        if campaign.config.archive
        else "generated",
        "production_ratio": case.production_ratio,
        "setup_ratio": case.setup_ratio,
        "G": run.row.G,
        "method": variant.name,
        "base": None if variant.function else variant.method.name,
        "function": variant.function or (to_json(variant.hooks) if variant.hooks else None),
        "options": to_json(variant.options) if variant.options else None,
        "settings": to_json({n: value for n, value in settings.items() if value != _DEFAULTS[n]}),
        "protocol": run.row.protocol,
        "seed": run.seed,
        "repetition": run.repetition,
        "budget": run.budget,
        "budget_source": _budget_source(run) if run.budget else None,
        "sample_source": "own" if case in run.row.own_sample_sizes else None,
        "left_out": "; ".join(case.instance.left_out) or None if is_own else None,
        "fingerprint": case.contents,
        "sense": case.model.model.sense if case.model else "min",
        "risk": _risk_of(case),
        "format_version": RUNS_VERSION,
    }


def _risk_of(case: Case) -> str | None:
    """As JSON: the tail and the weight of each stage's, or null."""
    if not (case.model and case.model.model.is_risk_averse):
        return None
    return to_json([risk and [risk.tail, risk.weight] for risk in case.model.model.risks])


def _as_found(record: dict[str, Any], run: Run) -> dict[str, Any]:
    provenance, result, history = record["provenance"], record["result"], record["history"]
    versions = provenance.get("versions", {})
    found: dict[str, Any] = provenance | result
    return found | {
        "seconds": result["seconds"] and round(result["seconds"], 4),
        "history": history,
        "level": max((entry.level for entry in history if entry.phase), default=None),
        "sample": _sample(run) if result["sample_size"] else None,
        "version": versions.get("suls"),
        "libraries": ", ".join(f"{n} {number}" for n, number in versions.items() if n != "suls"),
        "code": record["code"],
    }


def _sample(run: Run) -> str | None:
    if not run.row.method.phases:
        return None
    groups = macro_stages(run.case.shape.stages, run.row.G or 1)
    return sample_kind(run.settings["upper_bound_sample"], groups, run.case.has_equal_probabilities)


def _budget_source(run: Run) -> str:
    row = run.row
    if run.case in row.own_budgets:
        return "own"
    theirs = published_budget(row.shape, row.G or 1, row.method)
    if not theirs or theirs.iterations != row.budget:
        return "config"
    return "printed" if theirs.is_printed else "mean"


def bound_fault(line: dict[str, Any]) -> str | None:
    """What breaks lower bound ≤ optimum ≤ cost, if anything does.

    An upper bound that rests on no sample is no estimate, so it counts as a cost.
    """
    if line.get("stop_reason") == StopReason.CONTRADICTION:
        return str(line["detail"])
    is_profit = line.get("sense") == "max"
    proven, of_policy = (
        ("upper_bound", "lower_bound") if is_profit else ("lower_bound", "upper_bound")
    )
    for cost in ["policy_cost"] if line.get("sample_size") else ["policy_cost", of_policy]:
        names = (cost, "optimum", proven) if is_profit else (proven, "optimum", cost)
        chain = [(name, line.get(name)) for name in names]
        known = [(name.replace("_", " "), value) for name, value in chain if value is not None]
        for (low_name, low), (high_name, high) in pairwise(known):
            if not low <= high + TOLERANCE * abs(high):
                advice = "; an estimate needs its sample_size" if high_name == "upper bound" else ""
                return f"the {low_name} {low:.10g} exceeds the {high_name} {high:.10g}{advice}"
    return None


def contradictions(runs: pd.DataFrame) -> list[str]:
    """Where no optimum is known, one run's proven bound must not pass another's exact cost."""
    faults = []
    for (name, instance), own in as_costs(runs[runs["optimum"].isna()]).groupby(
        ["set", "instance"]
    ):
        bound, cost = own["lower_bound"].max(), own["policy_cost"].min()
        if bound > cost + TOLERANCE * abs(cost):
            low, high = own.loc[
                [own["lower_bound"].idxmax(), own["policy_cost"].idxmin()], "method"
            ]
            fault = f"lower bound {bound:.10g} of {low} exceeds the cost {cost:.10g} of {high}"
            if (own["sense"] == "max").any():
                fault = (
                    f"profit {-cost:.10g} of {high} exceeds the upper bound {-bound:.10g} of {low}"
                )
            faults.append(f"{name}/{instance}: the {fault}")
    return faults
