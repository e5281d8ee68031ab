"""List the authors' Phase I runs under the next seed: CAMPAIGN_JSON OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather_runs
    from suls.experiment.plan.campaign import Campaign
    from suls.experiment.runs import write_runs

    config, output = sys.argv[1:]
    campaign = Campaign.from_json(config)
    write_runs(gather_runs(campaign, campaign.second_seed_runs), output)
