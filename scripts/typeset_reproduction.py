"""Typeset the reproduction report: TEX PDF."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from pathlib import Path

    from suls.report.pdf import typeset

    document, output = sys.argv[1:]
    typeset(Path(document).read_text("utf-8"), output, beside=Path(document).parent)
