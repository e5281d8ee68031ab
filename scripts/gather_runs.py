"""Check the bounds of finished runs and list them: CAMPAIGN_JSON COUNT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.gather import gather_finished
    from suls.experiment.keeping import write_records
    from suls.experiment.plan.campaign import Campaign

    text, count = sys.argv[1:]
    campaign = Campaign.from_json(text)
    write_records(campaign, gather_finished(campaign, at_least=int(count)))
