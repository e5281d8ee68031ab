"""Set each row beside the published one: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.paper.comparison import write_comparison

    write_comparison(Records(*sys.argv[1:]))
