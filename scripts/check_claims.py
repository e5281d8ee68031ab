"""Check the paper's claims on the runs: RUNS_CSV MARKDOWN."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.paper.claims import write_claims

    runs, markdown = sys.argv[1:]
    write_claims(runs, markdown)
