"""List the exported instances with their optima: PLAN_JSON OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.report.library import write_index

    config, output = sys.argv[1:]
    write_index(Plan.from_json(config), output)
