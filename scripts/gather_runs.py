"""Check the bounds of finished runs and list them: PLAN_JSON RUNS_CSV HISTORY_CSV COUNT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather_finished
    from suls.experiment.plan.plan import Plan
    from suls.experiment.runs import write_history, write_runs

    text, runs_file, history_file, count = sys.argv[1:]
    runs = gather_finished(Plan.from_json(text), at_least=int(count))
    write_runs(runs, runs_file)
    write_history(runs, history_file)
