import subprocess

import pytest
from support import bounds, run_suls, run_workflow

# This SLURM keeps no accounting records, so it has no sacct to ask.
WITHOUT_ACCOUNTING = ["--slurm-status-command", "squeue"]


@pytest.mark.slurm
def test_one_core_two_cores_and_slurm_give_the_same_bounds(tmp_path):
    one, two, cluster = folders = [tmp_path / name for name in ("one", "two", "cluster")]
    for folder in folders:
        folder.mkdir()
    done = run_suls(
        *("workflow", "tables", "--workflow-profile", "profiles/slurm", *WITHOUT_ACCOUNTING),
        *("--slurm-init-seconds-before-status-checks", 5, "--configfile", "config/tiny.yaml"),
        cwd=cluster,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr[-4000:]
    states = subprocess.check_output(["squeue", "-h", "-t", "all", "-o", "%T"], text=True).split()
    assert set(states) == {"COMPLETED"}
    assert len(states) < len(bounds(cluster)) / 4

    run_workflow(one, {}, "tables", cores=1)
    run_workflow(two, {}, "tables", cores=2)
    assert bounds(one) == bounds(two) == bounds(cluster)
