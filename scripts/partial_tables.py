"""Write every table from the runs that have finished: CONFIG_JSON FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.report.tables.table import write_table

    config, folder = sys.argv[1:]
    plan = Plan.from_json(config)
    for table in plan.tables:
        write_table(plan, table, folder, partial=True)
