"""Write an instance for other solvers: SOURCE_JSON OUTPUT..."""

import json
import sys

from suls.experiment.job.process import job_process

with job_process():
    from suls.experiment.job.instance import load_instance
    from suls.export import export

    source, *outputs = sys.argv[1:]
    instance = load_instance(json.loads(source))
    for output in outputs:
        for warning in export(instance, output):
            print(f"warning: {output}: {warning}")
