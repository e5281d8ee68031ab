"""Judge each printed row, and write the report: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.paper.reproduction import write_reproduction

    write_reproduction(Records(*sys.argv[1:]))
