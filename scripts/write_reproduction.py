"""Judge each printed row, and write the report: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.paper.reproduction import retire_verdicts, write_reproduction

    records = Records(*sys.argv[1:])
    retire_verdicts(records)
    write_reproduction(records)
