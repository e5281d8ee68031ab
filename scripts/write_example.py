"""Write the table and figures of the supplement's Example 1: FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.report.paper.example import write_example

    (folder,) = sys.argv[1:]
    write_example(folder)
