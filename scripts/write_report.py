"""Put an experiment on one page: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.page import write_page
    from suls.report.tables.table import build_tables

    records = Records(*sys.argv[1:])
    write_page(records, build_tables(records))
