"""Set each row beside the published one: RUNS_CSV CSV MARKDOWN [CLONE [CHANCE_CSV]]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.paper.comparison import write_comparison

    runs, csv, markdown, *authors = sys.argv[1:]
    write_comparison(runs, csv, markdown, *authors)
