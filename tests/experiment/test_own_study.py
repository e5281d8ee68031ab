"""A table of one's own gets no handicap, and no recorded run is lost."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support import SAMPLES, jobs, make_plan

import suls
from suls.experiment.gather import gather, gather_finished
from suls.experiment.job.own_code import _checked_history
from suls.experiment.job.solve_run import solve_run
from suls.experiment.keeping import write_records
from suls.experiment.plan.campaign import Campaign
from suls.experiment.plan.config import validate
from suls.experiment.plan.resolved_config import write_config
from suls.experiment.records import Records
from suls.experiment.runs import read_runs, with_history
from suls.methods.result import Iteration
from suls.methods.settings import Settings
from suls.report.tables.table import build_table, build_tables

METHODS = ["SDDiP", "extSDDiP-I/II-2", "extensive"]
MINE = {
    "sets": {"mine": {"stages": 16, "realizations": [3]}},
    "tables": {"t": {"set": "mine", "methods": METHODS}},
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make_tables(plan, *names):
    for run in (run for name in names for run in plan.runs_of(plan.tables[name])):
        for own in (run, plan.exact_runs[run.case]):
            solve_run(own.job(), own.case.source, plan.result_path(own))
    write_records(plan, gather_finished(plan, 0))
    write_config(plan.config.model_dump_json(), f"{plan.folder}/config.yaml")
    return Records(plan.folder)


@pytest.mark.parametrize("paper_tables", [True, False])
def test_an_own_table_runs_as_solve_does_and_the_papers_as_before(paper_tables):
    plan = make_plan("tiny", paper_tables=paper_tables, **MINE)
    converged = make_plan("tiny", protocol="converged", **MINE)
    assert [run.job() for run in plan.runs_of(plan.tables["t"])] == [
        run.job() for run in converged.runs_of(converged.tables["t"])
    ]
    changed = [
        {name for name, value in row.settings.items() if value != getattr(Settings, name)}
        for row in plan.tables["t"]
    ]
    assert changed == [{"enumerate_up_to"}] * 2 + [{"time_limit", "memory_gb"}]
    if paper_tables:
        assert jobs(make_plan("tiny", protocol="replay")).items() <= jobs(plan).items()


def test_a_row_that_both_kinds_of_table_have_runs_both_ways_and_its_config_repeats_that():
    tables = {"table_07": {"methods": ["SDDiP"]}, "t": {"set": "set2", "methods": ["SDDiP"]}}
    plan = make_plan("tiny", tables=tables, paper_tables=False)
    records = make_tables(plan, "table_07", "t")
    runs = records.runs_with_history.set_index("protocol")
    assert records.paper_runs["protocol"].tolist() == ["replay"]
    assert runs["history"].map(len).to_dict() == (runs["iterations"] - [1, 0]).to_dict()

    (job,) = (run.job() for run in plan.runs_of(plan.tables["t"]))
    alone = suls.solve(plan.tables["t"][0].cases[0].instance, "SDDiP", seed=job["seed"])
    assert runs.loc["converged", "lower_bound"] == alone.lower_bound
    papers, own = (table.blocks[0].groups[0][0].cells for table in build_tables(records))
    assert (papers[0].text, papers[2].is_budget) == (f"{runs.loc['replay', 'gap']:.2f}", True)
    assert (own[0].text, own[2].is_budget) == (f"{alone.certified_gap:.2f}", False)
    notes = " ".join(build_tables(records)[0].notes)
    assert f"the mean proven gap {runs.loc['replay', 'certified_gap']:.2f}" in notes
    assert "The dp engine is a recursion" in notes

    stored = yaml.safe_load(Path(plan.folder, "config.yaml").read_text())
    assert jobs(Campaign(validate(stored))) == jobs(plan)


def two_tables(**changes):
    tables = {
        "a": {"set": "set2", "methods": ["SDDiP-ReLU"]},
        "b": {"set": "set4", "methods": ["exact"]},
    }
    return make_plan("tiny", tables=tables, paper_tables=False, **changes)


def test_records_without_result_files_outlive_one_more_table():
    before = make_tables(two_tables(), "a").runs_with_history
    shutil.rmtree("results/tiny/runs")
    after = make_tables(two_tables(), "b").runs_with_history
    assert after["method"].tolist() == ["exact", "SDDiP-ReLU"]
    pd.testing.assert_series_equal(after.iloc[1], before.iloc[0], check_names=False)
    assert not Path("results/tiny/earlier").exists()


def test_a_run_that_the_config_no_longer_asks_for_is_set_aside():
    make_tables(two_tables(), "a")
    earlier = {name: Path(f"results/tiny/{name}.csv").read_bytes() for name in ("runs", "history")}
    shutil.rmtree("results/tiny/runs")
    assert len(make_tables(two_tables(settings={"max_iterations": 2}), "b").runs) == 1
    kept = Path("results/tiny/earlier").iterdir()
    assert {path.name.split(".")[0]: path.read_bytes() for path in kept} == earlier


def test_the_interval_over_paired_instances_holds_the_mean_95_times_in_100():
    instances = {"setup_ratios": [100, 200, 300, 400], "replicates": 4, "paired": True}
    tables = {"t": {"set": "set2", "methods": ["exact", "SDDiP"], "columns": ["seconds_vs_exact"]}}
    plan = make_plan("tiny", tables=tables, paper_tables=False, instances=instances)
    runs = gather(plan, plan.tables["t"], partial=True).assign(stop_reason="finished", gap=0.0)
    draws = runs["instance"].str.extract(r"-(\d)-paired")[0].astype(int) - 1
    effects = np.array([3.0, -1.0, 0.5, 2.0])
    runs["seconds"] = (runs["method"] == "SDDiP") * effects[draws]
    (cell,) = build_table(plan.config, "t", runs).blocks[0].groups[0][0].cells
    assert cell.margin == pytest.approx(3.182 * effects.std(ddof=1) / 2, rel=1e-3)


def test_a_run_that_its_clock_ended_has_no_budget_and_may_have_lacked_a_core():
    tables = {"table_07": {"methods": ["SDDiP"], "columns": ["iterations", "cpu_seconds"]}}
    plan = make_plan("tiny", tables=tables, paper_tables=False, settings={"time_limit": 1e-6})
    runs = make_tables(plan, "table_07").runs.assign(seconds=10.0)
    for cpu_seconds, is_short in ((7.0, True), (9.0, False)):
        table = build_table(plan.config, "table_07", runs.assign(cpu_seconds=cpu_seconds))
        iterations, cpu = table.blocks[0].groups[0][0].cells
        assert (iterations.is_budget, cpu.value) == (False, cpu_seconds)
        assert "budget" not in " ".join(table.notes)
        assert ("under 80% of a core" in " ".join(table.notes)) == is_short


def test_a_method_that_cannot_take_a_set_is_refused_when_it_is_planned():
    Path("own").mkdir()
    shutil.copy(SAMPLES / "models/markov.csv", "own")
    table = {"set": "own", "methods": ["exact", "SDDiP-1"]}
    with pytest.raises(suls.InputError, match=r"SDDiP-1 cannot take markov\.csv"):
        make_plan("tiny", sets={"own": {"folder": "own"}}, tables={"t": table})
    with pytest.raises(suls.InputError, match="subtree nodes with G=16"):
        make_plan("tiny", sets={"mine": MINE["sets"]["mine"] | {"G": [16]}}, tables=MINE["tables"])


def test_a_history_may_be_dicts():
    entry = {"iteration": 1, "seconds": 0.5, "phase": 1, "level": 0, "lower_bound": 7}
    result = suls.Result(history=[entry | {"inequalities": 0}])
    assert _checked_history(result, "f") == (Iteration(1, 0.5, 1, 0, 7.0, 0),)


@pytest.mark.parametrize("separator", ",;\t")
def test_records_that_a_spreadsheet_saved_again_read_alike(separator):
    original = read_runs(SAMPLES / "runs_v4.csv")
    frame = pd.read_csv(SAMPLES / "runs_v4.csv")
    frame = frame.astype(dict.fromkeys(["stages", "nodes", "seed", "format_version"], float))
    form = {"sep": separator, "decimal": "," if separator == ";" else ".", "index": False}
    pd.concat([frame, frame[:2]]).to_csv("runs.csv", encoding="utf-8-sig", **form)
    pd.testing.assert_frame_equal(read_runs("runs.csv"), original)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seconds": 99.0}, "gives other figures for the run of an earlier line"),
        ({"iterations": 1.5}, r"iterations is '1\.5', not a whole number"),
        ({"gap": "#REF!"}, "gap is '#REF!', not a number"),
        ({"method": None}, "method is empty"),
    ],
)
def test_a_faulty_record_is_refused_with_its_line(changes, message):
    frame = pd.read_csv(SAMPLES / "runs_v4.csv", dtype=str)
    pd.concat([frame[:2], frame[:1].assign(**changes)]).to_csv("runs.csv", index=False)
    with pytest.raises(suls.InputError, match=f"runs.csv: line 4: {message}"):
        read_runs("runs.csv")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_version_of_the_history_opens_whole(version):
    lines = pd.read_csv(SAMPLES / f"history_v{version}.csv")
    runs = lines.loc[:, :"optimum"].drop_duplicates()
    assert sum(with_history(runs, SAMPLES / f"history_v{version}.csv")["history"].map(len)) == len(
        lines
    )
