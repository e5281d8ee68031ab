"""Solve one instance by one method: JOB_JSON SOURCE_JSON OUTPUT [GB_NOW GB_AT_MOST]."""

import json
import sys

from suls.experiment.digests import sources
from suls.experiment.job.process import job_process

with job_process():
    stamp = sources.stamp(sources.solver_files())  # Before any of them is imported.
    from suls.experiment.job.solve_run import solve_run

    job, source, output, *memory_gb = sys.argv[1:]
    solve_run(json.loads(job), json.loads(source), output, stamp, *map(float, memory_gb))
