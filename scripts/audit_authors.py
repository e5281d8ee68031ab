"""Check the authors' lower bounds against the optima: CLONE MARKDOWN MEANS_CSV."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.paper.audit import write_audit

    clone, markdown, means = sys.argv[1:]
    write_audit(clone, markdown, means)
