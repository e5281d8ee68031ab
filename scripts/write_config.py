"""Write the resolved config: CONFIG_JSON OUTPUT."""

import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.resolved import write_config

    config, output = sys.argv[1:]
    write_config(config, output)
