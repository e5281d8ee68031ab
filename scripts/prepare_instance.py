"""Generate an instance or convert a file: SOURCE_JSON OUTPUT."""

import json
import sys

from suls.experiment.process import job_process

with job_process():
    from suls.experiment.prepare import prepare_instance

    source, output = sys.argv[1:]
    prepare_instance(json.loads(source), output)
