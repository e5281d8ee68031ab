"""Check the paper's claims on the runs: FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.paper.claims import write_claims

    (folder,) = sys.argv[1:]
    write_claims(Records(folder))
