"""Check the authors' runs, and ours against them: THEIR_RUNS_CSV INSTANCES [OUR_RUNS_CSV]."""

import sys

from suls.experiment.job.process import job_process

with job_process():
    from pathlib import Path

    from suls.errors import InputError
    from suls.experiment.runs import read_runs
    from suls.report.paper import audit, authors
    from suls.report.render import render

    if len(sys.argv) not in (3, 4):
        raise InputError(__doc__)
    theirs = authors.read_their_runs(Path(sys.argv[1]), Path(sys.argv[2]))
    print(audit.headline(theirs), end="\n\n")
    for ours in sys.argv[3:]:
        rows = authors.paired_rows(read_runs(ours), theirs)
        print(render("grids.md.j2", grids=[authors.grid(rows)]), end="")
