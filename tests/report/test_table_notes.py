"""A table says where a number is not what its heading suggests."""

import pytest
from support import ARCHIVE, make_plan, needs_archive

from suls.experiment.job.solve_run import solve_run
from suls.experiment.runs import gather
from suls.report.tables.table import build_table


def table_of(plan, name):
    for run in plan.runs_of(plan.tables[name]):
        for own in (run, plan.exact_runs[run.case]):
            solve_run(own.job(), own.case.source, plan.result_path(own))
    return build_table(plan, name, gather(plan, plan.tables[name]))


def labels(table):
    return [line.method for block in table.blocks for group in block.groups for line in group]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("protocol", "mark"), [("replay", " ‡"), ("as_described", "")])
def test_an_upper_bound_that_is_no_estimate_is_marked(protocol, mark):
    tables = {"table_14": {"methods": ["SDDiP", "extSDDiP-I/II-0"], "G": [2, 10]}}
    changes = {"settings": {"max_iterations": 2}, "sets": {"set20": {"realizations": [2]}}}
    table = table_of(make_plan("tiny", protocol=protocol, tables=tables, **changes), "table_14")
    assert labels(table) == ["SDDiP", f"extSDDiP-I/II-0{mark}", "extSDDiP-I/II-0"]
    assert any("does not estimate the policy’s cost" in note for note in table.notes) == bool(mark)


@pytest.mark.parametrize(("engine", "is_exact"), [("dp", True), ("milp", False)])
def test_the_notes_promise_no_more_than_the_evaluation_gave(engine, is_exact):
    tables = {"table_14": {"methods": ["extSDDiP-I/II-0"], "G": [2]}}
    settings = {"engine": engine, "max_iterations": 2, "evaluation_time_limit": 1e-9}
    plan = make_plan(
        "tiny", tables=tables, settings=settings, sets={"set20": {"realizations": [2]}}
    )
    notes = " ".join(table_of(plan, "table_14").notes)
    assert ("runs.csv has that cost" in notes) == is_exact
    assert ("The clock ended some upper bounds" in notes) != is_exact


@pytest.mark.parametrize(("seconds", "mark"), [(60, ""), (1e-3, " §")])
def test_bounds_that_owe_nothing_to_the_search_are_marked(seconds, mark):
    changes = {"tables": {"table_07": {"methods": ["extensive"]}}}
    table = table_of(make_plan("tiny", extensive={"time_limit": seconds}, **changes), "table_07")
    assert labels(table) == [f"HiGHS{mark}"]
    assert any("1 of 1 runs on 40 nodes" in note for note in table.notes) == bool(mark)


@needs_archive
def test_a_budget_is_said_to_be_the_runs_own():
    one = {"production_ratios": [2], "setup_ratios": [200], "replicates": 1}
    tables = {"table_10": {"methods": ["extSDDiP-II-0"]}}
    plan = make_plan("archive", archive=str(ARCHIVE), instances=one, tables=tables)
    table = table_of(plan, "table_10")
    assert table.blocks[0].groups[0][0].cells[2].text == "44"
    assert any("authors’ run on the same instance" in note for note in table.notes)
