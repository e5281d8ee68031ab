"""Solve one instance by one method: JOB_JSON SOURCE_JSON OUTPUT [GB_NOW GB_AT_MOST]."""

import json
import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.job.solve_run import solve_run

    job, source, output, *memory_gb = sys.argv[1:]
    solve_run(json.loads(job), json.loads(source), output, *map(float, memory_gb))
