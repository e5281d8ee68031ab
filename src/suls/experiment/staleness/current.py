"""Which files are current, and why not. They say so themselves, so a copied folder needs no
`.snakemake/`.

A result names its job. Every other file's log opens with a recipe: a digest of each ingredient.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from suls.errors import InputError
from suls.experiment.job.result_file import read_result
from suls.experiment.plan.plan import Plan, Run, to_json
from suls.experiment.scheduling import resources
from suls.files import digest
from suls.methods.catalogue import EXTENSIVE


def why_solved_again(plan: Plan, run: Run, budget_mb: int | None) -> str | None:
    """A missing result is Snakemake's to notice, and a damaged one is named by its table."""
    try:
        record = read_result(plan.result_path(run))
    except InputError:
        return None
    if to_json(record["job"]) != run.job_json:
        return _changes(_spelt_out(record["job"]), _spelt_out(run.job()))
    if run.row.method.name == EXTENSIVE and resources.would_go_further(
        run.row,
        record["result"]["stop_reason"],
        record["provenance"].get("allowed_gb") or 0.0,
        resources.allowance(run.row, budget_mb).at_most,
    ):
        return "memory had stopped it, and now there is more"
    return None


def finished_runs(plan: Plan, runs: list[Run], budget_mb: int | None) -> list[Run]:
    """Those whose result, and whose instance's optimum, need no job."""

    def is_finished(run: Run) -> bool:
        is_there = Path(plan.result_path(run)).exists()
        return is_there and not why_solved_again(plan, run, budget_mb)

    checkable = {case for case, yardstick in plan.exact_runs.items() if is_finished(yardstick)}
    return [run for run in runs if run.case in checkable and is_finished(run)]


def recipe(ingredients: Mapping[str, object]) -> str:
    digests = (f"{name}={digest(to_json(value))}" for name, value in ingredients.items())
    return " ".join(["recipe", *digests])


def why_made_again(wanted: str, log: str) -> str | None:
    try:
        found = Path(log).read_text(errors="replace").partition("\n")[0]
    except OSError:
        found = ""
    if found == wanted:
        return None
    if not found.startswith("recipe code="):
        return "no log says what it was made of"
    return _changes(_ingredients(found), _ingredients(wanted))


def _ingredients(line: str) -> dict[str, str]:
    return {word.partition("=")[0]: word for word in line.split()[1:]}


def _spelt_out(job: Any) -> dict[str, Any]:
    """A job in the words of a reason. A damaged one has none of them."""
    if not isinstance(job, dict) or not isinstance(job.get("settings"), dict):
        return {}
    named = {"instance" if key == "source" else key: value for key, value in job.items()}
    named["instance"] = job.get("instance"), job.get("source")
    settings = named.pop("settings")
    return named | {f"setting {name}": value for name, value in settings.items()}


def _changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> str:
    names = [
        name for name in {**now, **before} if to_json(before.get(name)) != to_json(now.get(name))
    ]
    return f"its {' and '.join(names) or 'job'} changed"
