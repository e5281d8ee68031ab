"""List the exported instances with their optima: CAMPAIGN_JSON OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.campaign import Campaign
    from suls.report.library import write_index

    config, output = sys.argv[1:]
    write_index(Campaign.from_json(config), output)
