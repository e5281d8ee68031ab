"""What the Snakefile does before any job runs."""

import fcntl
import gc
import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from suls import bundle
from suls.errors import InputError
from suls.experiment.archive import CLONE, Archive, listed_files
from suls.experiment.config import validate
from suls.experiment.plan import Plan


def _refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback.


def load_plan(raw: Mapping[str, Any], overlays: Sequence[Path]) -> Plan:
    # Snakemake now builds thousands of jobs, among which the collector would search in vain.
    gc.set_threshold(200_000)
    try:
        return Plan(validate(raw))
    except InputError as error:
        names = [
            os.path.relpath(path) for path in overlays if path != bundle.CONFIG / "config.yaml"
        ]
        _refuse(f"{', '.join(dict.fromkeys(names)) or 'config'}: {error}")


def audited_files(plan: Plan) -> list[Path]:
    if not plan.config.archive:
        _refuse(f"the audit needs --configfile config/archive.yaml, and before that\n  {CLONE}")
    archive = Archive(plan.config.archive)
    try:
        return [*archive.workbooks(), *(archive.instance(line["file"]) for line in listed_files())]
    except InputError as error:
        _refuse(str(error))


def lock(plan: Plan) -> None:
    """Keep a second campaign out of this folder, until this process ends in whatever way."""
    Path(plan.folder).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(f"{plan.folder}/.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        _refuse(f"another workflow is writing to {plan.folder}; wait for it, or stop it")
    except OSError:
        print(f"warning: this file system cannot lock {plan.folder}", file=sys.stderr)


def keep_finished_runs(plan: Plan) -> None:
    """Have Snakemake accept a result that its job wrote just before, or after, Snakemake died.

    It would solve these again, lest they be half written, and offers no hook to say otherwise.
    Ours are written in one step, and each names the job that it came from.
    """
    from snakemake.persistence import PersistenceBase

    suspects = PersistenceBase.incomplete

    def is_current(job: Any) -> bool:
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(Path(job.output[0]).read_bytes())
            return bool(record["job"] == plan.runs[job.wildcards.run].job())
        return False

    async def incomplete(persistence: Any, job: Any) -> Any:
        files = await suspects(persistence, job)
        if any(files) and job.rule.name == "solve_run" and is_current(job):
            job.dag.update_jobids()
            await persistence.finished(job)
            return []
        return files

    PersistenceBase.incomplete = incomplete


def lift_rate_limit(scheduler: Any) -> None:
    """Drop Snakemake's default limit of 100 job starts a second, which these jobs never reach.

    With a limit, each finished job leaves a timer behind that wakes the scheduler every second
    from then on. A few thousand of them keep a whole core busy.
    """
    limit = scheduler.workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        scheduler.job_rate_limiter = None


def compile_kernels() -> None:
    """Fill Numba's cache once, so that jobs which start together do not all compile."""
    subprocess.run(
        [sys.executable, "-P", "-c", "import suls.engines.dp.engine, suls.methods.sddip.loop"],
        check=True,
    )
