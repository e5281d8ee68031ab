"""Write every table from the runs that have finished: CAMPAIGN_JSON FOLDER."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather
    from suls.experiment.plan.campaign import Campaign
    from suls.report.tables.table import build_table, write_table

    text, folder = sys.argv[1:]
    campaign = Campaign.from_json(text)
    runs = gather(campaign, campaign.rows, partial=True)
    for name in campaign.tables:
        table = build_table(campaign.config, name, runs, partial=True)
        assert table
        write_table(table, folder)
