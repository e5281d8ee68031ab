"""Which files are current, and why not. They say so themselves, so a copied folder needs no
`.snakemake/`.

A result names its job. Every other file's log ends with a recipe: digests of its code and data.
Separate files would not do for this, as a dry run with another config would rewrite them.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from suls.errors import InputError
from suls.experiment.digests import sources
from suls.experiment.digests.own_modules import file_digest
from suls.experiment.job.result_file import read_result
from suls.experiment.plan.campaign import Campaign, Run, to_json
from suls.experiment.scheduling import resources
from suls.files import digest
from suls.methods.catalogue import EXTENSIVE
from suls.methods.settings import Settings


def why_solved_again(
    campaign: Campaign, run: Run, budget_mb: int | None, ignores_code: bool
) -> str | None:
    """A missing result is Snakemake's to notice, and a damaged one is named by its table."""
    try:
        record = read_result(campaign.result_path(run))
    except InputError:
        return None
    if reason := why_outdated(record, run, ignores_code):
        return reason
    if run.row.method.name == EXTENSIVE and resources.would_go_further(
        run.row,
        record["result"]["stop_reason"],
        record["provenance"].get("allowed_gb") or 0.0,
        resources.allowance(run.row, budget_mb).at_most,
    ):
        return "memory had stopped it, and now there is more"
    return None


def why_outdated(record: Mapping[str, Any], run: Run, ignores_code: bool) -> str | None:
    """What sets a result apart from the one that `run` would give now."""
    if to_json(record["job"]) != run.job_json:
        before, now = _spelt_out(record["job"]), _spelt_out(run.job())
        if not (ignores_code and _differs_in_code_alone(before, now)):
            return _changes(before, now)
    if not ignores_code:
        for name, found in record["provenance"].get("imported", {}).items():
            if file_digest(name, Path.cwd()) != found:
                return f"its module {name} changed"
    return None


def _differs_in_code_alone(before: dict[str, Any], now: dict[str, Any]) -> bool:
    """New code may bring a new setting, whose default is the behaviour without it."""
    defaults = {f"setting {name}": value for name, value in Settings().as_dict().items()}
    code = dict.fromkeys(("code", "own code"))
    common = {} if now["function"] else defaults
    return to_json(common | before | code) == to_json(common | now | code)


def finished_runs(
    campaign: Campaign, runs: list[Run], budget_mb: int | None, ignores_code: bool
) -> list[Run]:
    """Those whose result, and whose instance's optimum, need no job."""

    def is_finished(run: Run) -> bool:
        is_there = Path(campaign.result_path(run)).exists()
        return is_there and not why_solved_again(campaign, run, budget_mb, ignores_code)

    finished = set(filter(is_finished, campaign.with_optima(runs)))
    return [run for run in runs if finished.issuperset(campaign.with_optima([run]))]


def records_digest(campaign: Campaign, runs: list[Run]) -> str:
    """Of the config, and of all that these runs are made of."""
    jobs = (f"{run.job_json} {run.budget}" for run in campaign.with_optima(runs))
    return digest(" ".join([campaign.config.model_dump_json(), *jobs]))


def recipe(data: str) -> str:
    return f"recipe code={sources.all_code()} data={data}"


def why_made_again(wanted: str, log: str) -> str | None:
    lines = Path(log).read_text(errors="replace").splitlines() if Path(log).exists() else []
    if wanted in lines[-1:]:
        return None
    if not lines or not lines[-1].startswith("recipe "):
        return "no log says what it was made of"
    is_same_code = f"code={sources.all_code()}" in lines[-1]
    return "its config or runs changed" if is_same_code else "its code changed"


def _spelt_out(job: Any) -> dict[str, Any]:
    """A job in the words of a reason. A damaged one has none of them."""
    if not isinstance(job, dict) or not isinstance(job.get("settings"), dict):
        return {}
    named = {key.replace("_", " "): value for key, value in job.items() if key != "source"}
    named["instance"] = job.get("instance"), job.get("source")
    settings = named.pop("settings")
    return named | {f"setting {name}": value for name, value in settings.items()}


def _changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> str:
    names = [
        name for name in {**now, **before} if to_json(before.get(name)) != to_json(now.get(name))
    ]
    return f"its {' and '.join(names) or 'job'} changed"
