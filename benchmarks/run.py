"""Measure speed and write the tables as Markdown: OUTPUT [PART...]."""

import sys

from suls.experiment.job.process import job_process

# Each measurement's process imports this file again.
if __name__ == "__main__":
    with job_process():
        from parts import run_parts

        from suls.files import write_atomically
        from suls.machine import cpu_name
        from suls.report.render import render

        output, *parts = sys.argv[1:]
        text = f"Measured on one core of {cpu_name()}.\n\n"
        for grid in run_parts(parts):
            print(table := render("grids.md.j2", grids=[grid]), end="", flush=True)
            write_atomically(output, text := text + table)
        print(f"Wrote {output}")
