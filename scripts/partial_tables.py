"""Write every table from the runs that have finished: PLAN_JSON FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather
    from suls.experiment.plan.plan import Plan
    from suls.report.tables.table import build_table, write_table

    text, folder = sys.argv[1:]
    plan = Plan.from_json(text)
    runs = gather(plan, plan.rows, partial=True)
    for name in plan.tables:
        table = build_table(plan.config, name, runs, partial=True)
        assert table
        write_table(table, folder)
