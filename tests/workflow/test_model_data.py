"""A study's figures belong to the data that its models have now."""

import datetime
import shutil

import pandas as pd
import pytest
import yaml
from support import make_plan, run_shipped

import suls
from suls.experiment.gather import gather_finished
from suls.experiment.job.solve_run import solve_run
from suls.experiment.keeping import write_records
from suls.experiment.staleness import why_solved_again

MODULE = """
from pathlib import Path

import suls


def build(size=1):
    price = float(Path("price.txt").read_text())
    return suls.Model(lambda block, t, demand, *_: price * demand, {}, [[6], [5, 9]])
"""
STUDY = {
    "experiment": "prices",
    "paper_tables": False,
    "instances": {"replicates": 1},
    "sets": {name: {"model": "priced:build"} for name in ("north", "south")},
    "tables": {
        f"in_{name}": {"set": name, "methods": ["extSDDiP-I/ReLU"]} for name in ("north", "south")
    },
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "priced.py").write_text(MODULE)
    (tmp_path / "price.txt").write_text("2")
    return tmp_path


def run_jobs(plan, sets=("north", "south")):
    """As the workflow's jobs would. Returns the records."""
    runs = [run for run in plan.runs.values() if run.case.set in sets]
    for run in runs:
        solve_run(run.job(), run.case.source, plan.result_path(run))
    write_records(plan, gather_finished(plan, len(runs)))
    return pd.read_csv(f"{plan.folder}/runs.csv")


def earlier_costs(folder):
    copies = (folder / "results/prices/earlier").glob("runs.*.csv")
    return [pd.read_csv(copy)["policy_cost"].tolist() for copy in copies]


def test_doubled_costs_reach_the_table_and_the_earlier_records_are_kept(folder):
    run_jobs(make_plan(**STUDY))
    (folder / "price.txt").write_text("4")
    (folder / "study.yaml").write_text(yaml.safe_dump(STUDY))
    run_shipped(folder, "tables", "--configfile", "study.yaml")
    assert "| 52.00 |" in (folder / "results/prices/tables/in_north.md").read_text()
    assert earlier_costs(folder) == [[26, 26]]


def test_a_study_runs_the_default_method_as_solve_does(folder):
    plan = make_plan(**STUDY)
    assert {(run.row.G, run.settings["gap"]) for run in plan.runs.values()} == {(1, 0.01)}
    run_jobs(plan)
    assert not any(why_solved_again(plan, run, None, False) for run in plan.runs.values())


def test_a_job_refuses_data_that_changed_under_it(folder):
    plan = make_plan(**STUDY)
    (folder / "price.txt").write_text("20")
    with pytest.raises(suls.InputError, match="priced:build: gives another model than when"):
        run_jobs(plan)
    assert not (folder / "results").exists()


@pytest.mark.parametrize(("price", "costs"), [("2", [26, 26]), ("4", [52])])
def test_a_line_without_its_result_stays_only_for_the_same_model(folder, price, costs):
    run_jobs(make_plan(**STUDY))
    shutil.rmtree(folder / "results/prices/runs")
    (folder / "price.txt").write_text(price)
    assert run_jobs(make_plan(**STUDY), ["north"])["policy_cost"].tolist() == costs
    assert price == "2" or earlier_costs(folder) == [[26, 26]]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([datetime.date(2027, 1, 1)], "size: YAML reads 2027-01-01 as a date; put it in quotes"),
        ([1, "1"], "would share the name size-1-seed-1"),
        (["a", "A"], "would share the name size-A-seed-1"),
    ],
)
def test_parameters_that_cannot_name_an_instance(folder, values, message):
    sets = {"north": {"model": "priced:build", "parameters": {"size": values}}}
    with pytest.raises(suls.InputError, match=message):
        make_plan(**STUDY | {"sets": STUDY["sets"] | sets})
