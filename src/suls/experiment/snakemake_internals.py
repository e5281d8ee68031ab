"""All that leans on the internals of Snakemake 9, for want of a public way."""

from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

from suls.experiment.launch import refuse
from suls.machine import job_memory_mb


def require_known_release() -> None:
    if (release := version("snakemake")).split(".")[0] != "9":
        refuse(f"this workflow needs Snakemake 9, not {release}")


def force(workflow: Any, files: Iterable[str]) -> None:
    """Remake these files if the targets need them. `--forcerun` would also make them targets."""
    workflow.dag.forcefiles.update(files)


def refuse_prefix(workflow: Any, folder: str) -> None:
    """Snakemake would move a module's files, and not tell its scripts."""
    if workflow.modifier.path_modifier.modify(folder, "output") != folder:
        refuse("this module takes no prefix; its config's `experiment` names its folder")


def budget_mb(workflow: Any) -> int | None:
    """The memory that local jobs share, or None on a cluster: when submitting, or on a node."""
    if workflow.non_local_exec or workflow.remote_exec:
        return None
    given = workflow.global_resources.get("mem_mb")
    return min(int(given.value or job_memory_mb()), job_memory_mb())


def jobs_to_run(workflow: Any) -> list[Any]:
    return list(workflow.dag.needrun_jobs())


def lift_rate_limit(scheduler: Any) -> None:
    """Drop Snakemake's default limit of 100 job starts a second, which these jobs never reach.

    With a limit, each finished job leaves a timer behind that wakes the scheduler every second
    from then on. A few thousand of them keep a whole core busy.
    """
    limit = scheduler.workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        scheduler.job_rate_limiter = None
