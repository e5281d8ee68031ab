"""Check the bounds of one table and write it: CONFIG_JSON TABLE TEX MARKDOWN."""

import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.plan import Plan
    from suls.report.tables import write_table

    config, table, tex, markdown = sys.argv[1:]
    write_table(Plan.from_json(config), table, tex, markdown)
