"""Draw the figures of a campaign: CONFIG_JSON FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.report.figures.campaign import draw_figures

    config, folder = sys.argv[1:]
    draw_figures(Plan.from_json(config), folder)
