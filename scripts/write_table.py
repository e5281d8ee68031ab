"""Check the bounds of one table and write it: CAMPAIGN_JSON FOLDER TABLE."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather
    from suls.experiment.plan.campaign import Campaign
    from suls.report.tables.table import build_table, write_table

    text, folder, name = sys.argv[1:]
    campaign = Campaign.from_json(text)
    table = build_table(campaign.config, name, gather(campaign, campaign.tables[name]))
    assert table
    write_table(table, folder)
