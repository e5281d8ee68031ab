"""Check the bounds of one table and write it: PLAN_JSON FOLDER TABLE."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather
    from suls.experiment.plan.plan import Plan
    from suls.report.tables.table import build_table, write_table

    text, folder, name = sys.argv[1:]
    plan = Plan.from_json(text)
    table = build_table(plan.config, name, gather(plan, plan.tables[name]))
    assert table
    write_table(table, folder)
