"""Typeset tables as one document: OUTPUT TEX..."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.tables.pdf import build_pdf

    output, *tables = sys.argv[1:]
    build_pdf(tables, output)
