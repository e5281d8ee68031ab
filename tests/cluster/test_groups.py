"""The cluster profile, on an executor that needs no cluster."""

import json
from pathlib import Path

from support import make_plan, one_table, run_workflow

PROFILE = ["--workflow-profile", "profiles/slurm", "--executor", "here"]
OVERLAY = one_table(["SDDiP", "extSDDiP-I-0", "extSDDiP-I-1", "extSDDiP-I-2"])


def test_a_failed_group_keeps_its_finished_runs_and_is_retried_with_more(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "plugins"))
    monkeypatch.setenv("SULS_MISCHIEF", "fail")
    arguments = ["tables", *PROFILE, "--retries", "1", "--seconds-between-status-checks", "1"]
    output = run_workflow(tmp_path, OVERLAY, *arguments, succeeds=False, cores=1)
    assert "no luck" in output
    assert len(list(tmp_path.glob("results/tiny/runs/*/*/*.json"))) == 3

    first, second = map(json.loads, (tmp_path / "submitted.jsonl").read_text().splitlines())
    assert (first["jobs"], first["runtime"], second["runtime"]) == (5, 5, 10)
    assert 400 + 280 < first["mem_mb"] < second["mem_mb"] - 400

    monkeypatch.delenv("SULS_MISCHIEF")
    assert "of 5 jobs" in run_workflow(tmp_path, OVERLAY, "tables")


def test_a_whole_config_is_refused_as_it_would_not_reach_the_nodes(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "plugins"))
    whole = make_plan("tiny", **OVERLAY).config.model_dump(mode="json")
    arguments = ["tables", *PROFILE, "--replace-workflow-config"]
    assert "does not reach a cluster's" in run_workflow(tmp_path, whole, *arguments, succeeds=False)
