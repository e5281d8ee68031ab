import os
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
from support import SULS, bounds, one_table, run_workflow, wait_until, workflow_arguments

OVERLAY = one_table(["SDDiP", "extSDDiP-I-2", "extSDDiP-II-1", "extSDDiP-I/II-2", "extensive"])
# Each signal is sent once so many files match the pattern.
MOMENTS = [
    (signal.SIGKILL, "logs/instances/*/*.log", 1),
    (signal.SIGKILL, "runs/*/*/*.json", 1),
    (signal.SIGINT, "runs/*/*/*.json", 3),
    (signal.SIGKILL, "tables", 1),
]


def survivors(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            found += [process] if process.cwd() == str(folder) else []
    return found


def start(folder, overlay):
    return subprocess.Popen(
        [*SULS, *workflow_arguments(folder, overlay, "tables")],
        cwd=folder,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_campaign_killed_again_and_again_ends_as_an_undisturbed_one(tmp_path):
    calm, stormy = tmp_path / "calm", tmp_path / "stormy"
    for folder in (calm, stormy):
        folder.mkdir()
    run_workflow(calm, OVERLAY, "tables", cores=1)

    results, written = stormy / "results/tiny", {}
    for sent, pattern, count in MOMENTS:
        with start(stormy, OVERLAY) as process:
            while len(list(results.glob(pattern))) < count:
                assert process.poll() is None
                time.sleep(0.005)
            os.killpg(process.pid, sent)
        assert process.returncode != 0
        wait_until(lambda: not survivors(stormy), seconds=15)
        for path in results.glob("runs/*/*/*.json"):
            written.setdefault(path, path.stat().st_mtime_ns)
    run_workflow(stormy, OVERLAY, "tables")

    assert bounds(stormy) == bounds(calm)
    assert len(written) == 6
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_a_failed_job_leaves_the_others_its_log_and_marked_partial_tables(tmp_path):
    (tmp_path / "flaky.py").write_text(
        "import suls\n"
        "def solve(instance, seed, bad):\n"
        "    assert seed != bad, 'no luck'\n"
        "    return suls.solve(instance)\n"
    )
    methods = {"Flaky": {"function": "flaky:solve", "options": {"bad": 1449879095}}}
    overlay = one_table(["extSDDiP-I-0", "Flaky"], methods=methods, instances={"replicates": 2})
    output = run_workflow(tmp_path, overlay, "tables", succeeds=False)
    assert "partial_tables" in output
    assert "AssertionError: no luck\n  Log: results/tiny/logs/set2/Flaky/S4" in output
    assert len(output.splitlines()) < 40
    assert "no luck" in next(tmp_path.glob(".snakemake/log/*")).read_text()

    results = tmp_path / "results/tiny"
    assert "no luck" in (results / "logs/set2/Flaky/S4-b1-R3-g2-f200-1.log").read_text()
    assert len(list(results.glob("runs/*/*/*.json"))) == 5
    assert not list(results.glob("tables/*"))
    assert not (results / "runs.csv").exists()

    run_workflow(tmp_path, overlay, "partial_tables")
    for suffix in ("md", "tex"):
        assert "PARTIAL RESULTS" in (results / f"partial/table_07.{suffix}").read_text()
    complete, flaky = (results / "partial/table_07.md").read_text().splitlines()[-2:]
    assert complete.endswith("| 2/2 |")
    assert flaky.endswith("| 1/2 |")


def test_a_run_that_memory_stopped_is_redone_under_a_larger_budget_only(tmp_path):
    overlay = one_table(["extensive"], sets={"set2": {"stages": 6, "realizations": [10]}})
    overlay["extensive"] = {"time_limit": 0.1}

    def stop_reason(mem_mb):
        output = run_workflow(tmp_path, overlay, "tables", "--resources", f"mem_mb={mem_mb}")
        return "Nothing to be done" in output or bounds(tmp_path)[0]["stop_reason"]

    assert list(map(stop_reason, [600, 700, 2000, 600])) == ["too_large", True, "time_limit", True]


@pytest.fixture
def busy(tmp_path):
    overlay = one_table(["extensive"], sets={"set2": {"stages": 5, "realizations": [10]}})
    with start(tmp_path, overlay) as process:
        wait_until(lambda: list(tmp_path.glob("results/tiny/logs/set2/extensive/*")))
        yield overlay
        os.killpg(process.pid, signal.SIGKILL)
    wait_until(lambda: not survivors(tmp_path), seconds=15)


def test_a_second_campaign_is_kept_out_of_the_folder(tmp_path, busy):
    output = run_workflow(tmp_path, busy, "tables", succeeds=False)
    assert "another workflow is writing to results/tiny" in output
