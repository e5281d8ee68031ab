"""Places, and ways to run the commands as a user does."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from suls.experiment.plan.campaign import Campaign
from suls.experiment.plan.config import validate

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
SAMPLES = ROOT / "tests" / "samples"
EXAMPLE1_OPTIMUM = 4509.074074
SULS = [sys.executable, "-m", "suls"]
HEADER = "stage,realization,period,probability,demand,setup_cost,production_cost,holding_cost"

# A folder with the authors' Instances_* folders, and an index.csv of their optima.
ARCHIVE = Path(os.environ.get("SULS_ARCHIVE", ROOT.parent / "shared" / "archive"))
needs_archive = pytest.mark.skipif(
    not (ARCHIVE / "index.csv").exists(), reason="SULS_ARCHIVE does not name the authors' instances"
)
# A folder with the published schemas sof-1.schema.json and mof.1.schema.json, and their example.
SCHEMAS = Path(os.environ.get("SULS_SCHEMAS", ROOT.parent / "shared" / "formats"))


def examples(usual):
    """How many random cases a test takes. A long sweep sets SULS_EXAMPLES."""
    return int(os.environ.get("SULS_EXAMPLES", usual))


def run_suls(*arguments, cwd=None, timeout=170, **options):
    command = [*SULS, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, capture_output=True, text=True, timeout=timeout, check=False, **options
    )


def workflow_arguments(folder, overlay, *arguments, cores=2, base="tiny"):
    """Arguments that run the `base` experiment in `folder`, changed by `overlay`."""
    Path(folder, "own.yaml").write_text(yaml.safe_dump(overlay, sort_keys=False))
    configs = ["--configfile", f"config/{base}.yaml", *["own.yaml"] * bool(overlay)]
    return ["workflow", "--cores", str(cores), *arguments, *configs]


def run_workflow(folder, overlay, *arguments, succeeds=True, **options):
    words = workflow_arguments(folder, overlay, *arguments, **options)
    done = run_suls(*words, cwd=folder, start_new_session=True)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output[-4000:]
    return output


def run_shipped(folder, *arguments):
    """The workflow, with the configs that the `arguments` name."""
    done = run_suls("workflow", "--cores", 2, *arguments, cwd=folder)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout + done.stderr


def one_table(rows, **changes):
    """An overlay that leaves one table, on one instance of Set 2."""
    tables = dict.fromkeys(f"table_{number:02}" for number in range(6, 15))
    return {"tables": tables | {"table_07": {"methods": rows}}} | changes


def bounds(folder):
    """All of the tiny experiment's runs.csv that must not depend on when and where it ran."""
    runs = pd.read_csv(Path(folder, "results/tiny/runs.csv"), dtype=str, keep_default_na=False)
    return runs.drop(columns=["seconds", "cpu_seconds", "peak_memory_mb"]).to_dict("records")


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def make_plan(overlay=None, **changes):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    if overlay:
        update_config(config, yaml.safe_load((ROOT / f"config/{overlay}.yaml").read_text()))
    update_config(config, changes)
    return Campaign(validate(config))


def jobs(plan):
    return {key: run.job() for key, run in plan.runs.items()}
