"""The settings that each run gets under `replay`, and runs of the authors' that they repeat."""

import pytest
from support import ARCHIVE, make_plan, needs_archive

import suls
from suls.experiment.plan.as_run import as_run
from suls.methods.catalogue import find_method

# File, method, # ite, # VI, and the lower bound in the authors' workbooks, all with G=2.
THEIR_RUNS = [
    ("Instances_s4_s6/Scenario_Tree_161.txt", "extSDDiP-I-1", 35, 100, 2101.23),
    ("Instances_s4_s6/Scenario_Tree_168.txt", "extSDDiP-I-1", 38, 94, 2870.79),
    ("Instances_s8_s12/Scenario_Tree_443.txt", "extSDDiP-I-0", 23, 0, 5729.42),
    ("Instances_s4_s6/Scenario_Tree_63.txt", "extSDDiP-II-0", 11, 0, 3723.08),
]


@needs_archive
@pytest.mark.parametrize(("file", "method", "iterations", "inequalities", "bound"), THEIR_RUNS)
def test_a_run_repeats_theirs_to_the_printed_digit(file, method, iterations, inequalities, bound):
    instance = suls.read_instance(ARCHIVE / file)
    settings = as_run(len(instance.stages), find_method(method), stands_for_their_clock=True)
    if "II" in method:
        settings |= {"max_iterations": iterations, "stall_iterations": None}
    result = suls.solve(instance, method, G=2, seed=1, **settings)
    assert (result.iterations, result.inequalities) == (iterations, inequalities)
    assert round(result.lower_bound, 2) == bound


def test_only_a_budget_that_stands_for_their_clock_is_cut_short():
    def cut_short(plan):
        return {row for row in plan.rows if row.settings.get("last_iteration") == "cut_short"}

    plan = make_plan()
    expected = {row for row in plan.rows if 2 in row.method.phases and row.set != "set20"}
    assert cut_short(plan) == expected
    for other in ("tiny", "paper", "as_described"):
        assert not cut_short(make_plan(other))
    assert not cut_short(make_plan(settings={"max_iterations": 40}))


def test_an_iteration_that_is_cut_short_counts_and_gains_nothing_until_it_is_resumed(
    example1, tmp_path
):
    short = suls.solve(
        example1, "SDDiP", max_iterations=4, last_iteration="cut_short", save=tmp_path / "run"
    )
    bounds = [
        entry.lower_bound for entry in suls.solve(example1, "SDDiP", max_iterations=4).history
    ]
    assert (short.iterations, short.lower_bound) == (4, bounds[2])
    resumed = suls.solve(
        example1, resume=tmp_path / "run", max_iterations=4, last_iteration="whole"
    )
    assert resumed.lower_bound == bounds[3] > bounds[2]


@needs_archive
def test_a_sample_is_as_large_as_theirs_unless_the_config_says_otherwise():
    def sizes(**changes):
        plan = make_plan("archive", archive=str(ARCHIVE), **changes)
        return {run.settings.get("scenarios") for run in plan.runs_of(plan.tables["table_14"])} - {
            None
        }

    assert {80, 1000} < sizes()
    assert sizes(settings={"scenarios": 500}) == {500}
    assert sizes(protocol="as_described") == {1000}
