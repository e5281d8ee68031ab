"""Check the bounds of runs and list them: CONFIG_JSON RUNS_CSV HISTORY_CSV all|finished."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.experiment.runs import gather, write_history, write_runs

    config, runs_file, history_file, scope = sys.argv[1:]
    plan = Plan.from_json(config)
    runs = gather(plan, plan.rows, partial=scope == "finished")
    write_runs(runs, runs_file)
    write_history(runs, history_file)
