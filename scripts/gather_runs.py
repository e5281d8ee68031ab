"""Check the bounds of all runs and list them: CONFIG_JSON RUNS_CSV HISTORY_CSV."""

import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.plan import Plan
    from suls.experiment.runs import gather, write_history, write_runs

    config, runs_file, history_file = sys.argv[1:]
    plan = Plan.from_json(config)
    runs = gather(plan, plan.rows)
    write_runs(runs, runs_file)
    write_history(runs, history_file)
