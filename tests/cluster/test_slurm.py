import subprocess
from pathlib import Path

import pytest
from support import bounds, one_table, run_suls, run_workflow

PROFILE = [
    *("--workflow-profile", "profiles/slurm", "--slurm-init-seconds-before-status-checks", "5"),
    # This SLURM keeps no accounting records, so it has no sacct to ask.
    *("--slurm-status-command", "squeue"),
]


def states():
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%T"]
    return subprocess.check_output(command, text=True).split()


@pytest.mark.slurm
def test_one_core_two_cores_and_slurm_give_the_same_bounds(tmp_path):
    one, two, cluster = folders = [tmp_path / name for name in ("one", "two", "cluster")]
    for folder in folders:
        folder.mkdir()
    arguments = ["workflow", "tables", *PROFILE, "--configfile", "config/tiny.yaml"]
    done = run_suls(*arguments, cwd=cluster, timeout=900)
    assert done.returncode == 0, done.stderr[-4000:]
    assert set(states()) == {"COMPLETED"}
    assert len(states()) < len(bounds(cluster)) / 4

    run_workflow(one, {}, "tables", cores=1)
    run_workflow(two, {}, "tables", cores=2)
    assert bounds(one) == bounds(two) == bounds(cluster)


@pytest.mark.slurm
def test_a_group_killed_for_its_memory_is_retried_with_more(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "plugins"))
    monkeypatch.setenv("SULS_MISCHIEF", str(600 * 2**20))
    overlay, earlier = one_table(["SDDiP", "extSDDiP-I-0", "extSDDiP-I-1"]), len(states())
    run_workflow(tmp_path, overlay, "tables", *PROFILE, "--retries", "0", succeeds=False, cores=1)
    assert len(list(tmp_path.glob("results/tiny/runs/*/*/*.json"))) == 3

    run_workflow(tmp_path, overlay, "tables", *PROFILE, cores=1)
    assert [state == "COMPLETED" for state in states()[earlier:]] == [False, False, True]
