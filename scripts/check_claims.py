"""Check the paper's claims on the runs: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.paper.claim_sections import write_claims

    write_claims(Records(*sys.argv[1:]))
