"""Compare runs with the reference results: [RUNS_CSV...], by default results/*/runs.csv."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from pathlib import Path

    from suls import bundle
    from suls.experiment.verify import verify_files

    files = [Path(name) for name in sys.argv[1:]] or sorted(Path("results").glob("*/runs.csv"))
    if not verify_files(files, bundle.REFERENCE):
        sys.exit(1)
