"""The command where Python lacks what only Unix has, as on Windows."""

import subprocess
import sys

import pytest
from support import EXAMPLES

WITHOUT_UNIX = """
import mmap, os, runpy, sys
sys.modules.update(dict.fromkeys(["fcntl", "grp", "termios"]))
import psutil  # Its Linux half needs what its Windows half does not.
sys.modules["resource"] = None
del os.sysconf, os.fork, os.killpg, mmap.MAP_PRIVATE
runpy.run_module("suls", run_name="__main__")
"""


def run(folder, *arguments):
    command = [sys.executable, "-c", WITHOUT_UNIX, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    "flags", [[], ["--method", "extensive"], ["--method", "extSDDiP-I-2", "-G", "2"]]
)
def test_solve(tmp_path, flags):
    done = run(tmp_path, "solve", EXAMPLES / "example1.csv", *flags)
    assert done.returncode == 0, done.stderr
    assert "4,509.07" in done.stdout


def test_generate_and_export(tmp_path):
    run(tmp_path, "generate", "--stages", 3, "--realizations", 2, "--output", "small.csv")
    done = run(tmp_path, "export", "small.csv", "--output", "small.mps")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "small.mps").read_text().endswith("ENDATA\n")


def test_the_workflow_says_what_it_needs(tmp_path):
    assert "on Windows, run it under WSL" in run(tmp_path, "workflow", "-n").stderr
