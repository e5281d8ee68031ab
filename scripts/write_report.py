"""Put a campaign on one page: CONFIG_JSON RESULTS_FOLDER OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.plan import Plan
    from suls.report.page import write_report

    config, results, output = sys.argv[1:]
    write_report(Plan.from_json(config), results, output)
