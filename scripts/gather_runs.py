"""Check the bounds of finished runs and list them: PLAN_JSON COUNT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather_finished
    from suls.experiment.keeping import write_records
    from suls.experiment.plan.plan import Plan

    text, count = sys.argv[1:]
    plan = Plan.from_json(text)
    write_records(plan, gather_finished(plan, at_least=int(count)))
