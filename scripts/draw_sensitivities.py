"""Draw each table against what it is split by or sweeps: FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.records import Records
    from suls.report.figures.sensitivity import draw_sensitivities

    draw_sensitivities(Records(*sys.argv[1:]))
