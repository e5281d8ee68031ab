"""Generate an instance or convert a file: SOURCE_JSON OUTPUT."""

import json
import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.job.instance import prepare_instance

    source, output = sys.argv[1:]
    prepare_instance(json.loads(source), output)
