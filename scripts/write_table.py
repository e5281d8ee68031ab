"""Check the bounds of one table and write it: CONFIG_JSON FOLDER TABLE."""

import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.plan import Plan
    from suls.report.tables import write_table

    config, folder, table = sys.argv[1:]
    write_table(Plan.from_json(config), table, folder)
