"""Solve one instance by one method: JOB_JSON INSTANCE OUTPUT MEMORY_MB."""

import json
import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.job import solve_run

    job, instance, output, memory_mb = sys.argv[1:]
    solve_run(json.loads(job), instance, output, int(memory_mb))
