"""Places, and ways to run the commands as a user does."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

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


def run_suls(*arguments, cwd=None, timeout=170, **options):
    command = [*SULS, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, capture_output=True, text=True, timeout=timeout, check=False, **options
    )


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
