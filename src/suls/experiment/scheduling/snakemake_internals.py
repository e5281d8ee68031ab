"""All that leans on the internals of Snakemake 9, for want of a public way."""

import gc
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from snakemake.common.workdir_handler import WorkdirHandler
from snakemake.logging import logger
from snakemake.settings.enums import Quietness, RerunTrigger

from suls.experiment.scheduling.launch import refuse
from suls.machine import job_memory_mb


def force(workflow: Any, files: Sequence[str], reason: str) -> None:
    """Remake these files if the targets need them. `--forcerun` would also make them targets."""
    if files[0] in workflow.dag.forcefiles:
        return
    if workflow.touch:
        refuse(
            f"--touch does not apply to {files[0]}: {reason}, and a newer date would not make it "
            "current. Run without --touch, or undo the change"
        )
    workflow.dag.forcefiles.update(files)
    if workflow.dryrun:
        logger.info(f"{files[0]} is due: {reason}", extra={"due": files, "why": reason})


def started_in(workflow: Any) -> Path:
    """Where the command was given. With --directory, Snakemake has left it, and hidden the way."""
    if workflow.overwrite_workdir is None:
        return Path(workflow.workdir_init)
    handlers = (item for item in gc.get_objects() if isinstance(item, WorkdirHandler))
    return next((handler.olddir for handler in handlers if handler.olddir), Path.cwd())


def only_counts_jobs(workflow: Any) -> bool:
    """Whether this is a dry run in which our logger shows no single job."""
    shown = workflow.output_settings
    is_brief = "reason" in map(str, shown.quiet or ()) and "suls" in shown.log_handler_settings
    return bool(shown.dryrun and is_brief and not (shown.verbose or shown.printshellcmds))


def stop_after_counting(workflow: Any) -> None:
    """End a dry run at its table of jobs, as --quiet does. Describing each doubles its time."""
    workflow.output_settings.quiet = {Quietness.RULES, Quietness.PROGRESS}

    def reasons() -> Iterator[tuple[str, list[str], str]]:
        for job in workflow.dag.needrun_jobs():
            yield job.rule.name, job.output, next(iter(workflow.dag.reason(job).get_names()), "")

    logger.info("This is a dry run.", extra={"reasons": reasons})


def ignores_code(workflow: Any) -> bool:
    """Whether --rerun-triggers leaves `code` out."""
    return RerunTrigger.CODE not in workflow.dag_settings.rerun_triggers


def is_module(workflow: Any) -> bool:
    return workflow.modifier.parent_modifier is not None


def refuse_prefix(workflow: Any, folder: str) -> None:
    """Snakemake would move a module's files, and not tell its scripts."""
    if workflow.modifier.path_modifier.modify(folder, "output") != folder:
        refuse("this module takes no prefix; its config's `experiment` names its folder")


def refuse_whole_config_on_cluster(workflow: Any) -> None:
    """Snakemake does not pass the flag on, so a node would plan other jobs than were sent."""
    if workflow.config_settings.replace_workflow_config and workflow.non_local_exec:
        refuse(
            "--replace-workflow-config does not reach a cluster's jobs; leave it out, and remove "
            "what you do not want with `paper_tables: false` or `NAME: null`"
        )


def budget_mb(workflow: Any, sets_default: bool) -> int | None:
    """The memory that local jobs share, or None on a cluster: when submitting, or on a node."""
    if workflow.non_local_exec or workflow.remote_exec:
        return None
    given = workflow.global_resources.get("mem_mb").value
    if not given and sets_default:
        # In a profile of ours, this would override the user's, and fall to any --resources.
        workflow.register_resource("mem_mb", job_memory_mb())
    return min(int(given or job_memory_mb()), job_memory_mb())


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
