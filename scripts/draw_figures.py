"""Draw the figures of an experiment: FOLDER [CLONE]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.figures.campaign import draw_figures

    draw_figures(Records(*sys.argv[1:]))
