"""List the authors' Phase I runs under the next seed: PLAN_JSON OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather_runs
    from suls.experiment.plan.plan import Plan
    from suls.experiment.runs import write_runs

    config, output = sys.argv[1:]
    plan = Plan.from_json(config)
    write_runs(gather_runs(plan, plan.second_seed_runs), output)
