"""Check the bounds of one table and write it: CONFIG_JSON FOLDER TABLE."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.report.tables.table import write_table

    config, folder, table = sys.argv[1:]
    write_table(Plan.from_json(config), table, folder)
