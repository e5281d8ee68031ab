"""List the authors' Phase I runs under the next seed: CONFIG_JSON OUTPUT."""

import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.plan import Plan
    from suls.experiment.runs import gather_runs, write_runs

    config, output = sys.argv[1:]
    plan = Plan.from_json(config)
    write_runs(gather_runs(plan, plan.chance_runs), output)
