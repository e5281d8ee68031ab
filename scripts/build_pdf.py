"""Typeset tables as one document: OUTPUT TEX..."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.pdf import typeset
    from suls.report.render import render

    output, *tables = sys.argv[1:]
    typeset(render("document.tex.j2", count=len(tables)), output, tables)
