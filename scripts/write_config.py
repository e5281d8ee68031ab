"""Write the resolved config: CONFIG_JSON OUTPUT."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.plan.resolved_config import write_config

    config, output = sys.argv[1:]
    write_config(config, output)
