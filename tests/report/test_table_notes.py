"""A table says where a number is not what its heading suggests."""

import shutil

import pytest
from support import ARCHIVE, SAMPLES, make_plan, needs_archive

from suls.errors import InputError
from suls.experiment.gather import gather
from suls.experiment.job.solve_run import solve_run
from suls.report.tables.table import build_table


def table_of(plan, name):
    for run in plan.runs_of(plan.tables[name]):
        for own in (run, plan.exact_runs[run.case]):
            solve_run(own.job(), own.case.source, plan.result_path(own))
    return build_table(plan.config, name, gather(plan, plan.tables[name]))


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
    assert any("authors’ run on the same instance" in note for note in table.shared_notes)
    assert "† An iteration budget, not a result." in table.notes


def small_table(methods=None, table=None, **changes):
    described = {"set": "set2", "methods": list(methods or ["exact"])} | (table or {})
    plan = make_plan("tiny", tables={"t": described}, methods=methods or {}, **changes)
    return table_of(plan, "t")


def test_the_count_of_instances_is_that_of_a_line():
    instances = {"setup_ratios": [100, 200, 400], "replicates": 2}
    table = small_table(table={"by": ["setup_ratio"]}, instances=instances)
    assert table.notes[0].startswith("Means over 2 generated instances per row")


def test_a_variant_is_described_by_the_settings_that_it_ran_with():
    methods = {"Short": {"base": "SDDiP", "settings": {"max_iterations": 5}}}
    overrides = [{"method": "Short", "settings": {"max_iterations": 2, "scenarios": 9}}]
    table = small_table(methods, overrides=overrides)
    assert "Short is SDDiP with max_iterations 2 and scenarios 9." in table.notes


def test_an_upper_bound_without_a_sample_is_checked_like_a_cost(tmp_path):
    (tmp_path / "liar.py").write_text(
        "import suls\nf = lambda i, seed, **more: suls.Result(lower_bound=5, upper_bound=5, **more)"
    )
    with pytest.raises(InputError, match="exceeds the upper bound 5; an estimate needs"):
        small_table({"Liar": {"function": "liar:f"}})
    assert small_table({"Liar": {"function": "liar:f", "options": {"sample_size": 3}}})


def test_the_rival_wins_its_own_column_if_all_others_are_worse():
    column = "policy_cost_vs_exact"
    described = {"methods": ["exact", "SDDiP"], "columns": [column], "bold": [column]}
    (block,) = small_table(table=described, settings={"max_iterations": 1}).blocks
    best = {line.method: line.cells[0].is_best for group in block.groups for line in group}
    assert best == {"exact": True, "SDDiP": False}


def test_a_markov_chain_has_as_many_realizations_as_states(tmp_path):
    (tmp_path / "own").mkdir()
    shutil.copy(SAMPLES / "models/markov.csv", tmp_path / "own")
    table = small_table(table={"set": "own"}, sets={"own": {"folder": "own"}})
    assert "R = 2," in table.caption


def test_a_table_that_mixes_versions_says_so():
    plan = make_plan("tiny", tables={"t": {"set": "set2", "methods": ["exact", "SDDiP"]}})
    assert not any("mix" in note for note in table_of(plan, "t").notes)
    runs = gather(plan, plan.tables["t"]).assign(version=["0.4.0", "0.5.0"])
    notes = build_table(plan.config, "t", runs).notes
    assert "The runs mix versions 0.4.0 and 0.5.0 of suls." in notes


def test_a_set_asks_about_its_files_or_its_table_says_what_was_left_out(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/a.csv").write_text("t,d,f,h,Zork\n1,4,9,1,17\n2,5,9,1,3")
    with pytest.raises(
        InputError, match=r"'Zork' is not understood.*ignore_rest: true in sets\.own"
    ):
        small_table(table={"set": "own"}, sets={"own": {"folder": "own"}})
    table = small_table(table={"set": "own"}, sets={"own": {"folder": "own", "ignore_rest": True}})
    assert "All figures for a.csv are without what was not understood: Zork." in table.notes
