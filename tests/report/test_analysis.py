import numpy as np
import pandas as pd
import pytest
from support import ARCHIVE, SAMPLES, needs_archive

import suls
from suls.experiment.result_file import read_result
from suls.experiment.runs import bound_fault, read_runs, write_csv
from suls.experiment.verify import verify, verify_files
from suls.report import audit, authors, claims
from suls.report.comparison import compare
from suls.report.statistics import confidence_interval, student_quantile


@pytest.fixture
def runs():
    return read_runs(SAMPLES / "runs_v1.csv")


def test_files_of_version_1_open_whole(runs, tmp_path):
    write_csv(runs.drop(columns=["level", "budget"]), tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / "runs_v1.csv").read_text()
    record = read_result(SAMPLES / "result_v1.json")
    assert record["result"]["lower_bound"] in runs["lower_bound"].tolist()
    assert len(record["history"]) == record["result"]["iterations"]


def test_version_1_gets_the_columns_that_it_lacks(runs):
    first = runs.drop_duplicates("method").set_index("method")
    assert first.loc["extSDDiP-II-1", ["level", "budget"]].tolist() == [1, 40]
    assert first.loc["extSDDiP-I-2", "level"] == 2
    assert first.loc[["extSDDiP-I-2", "extensive"], "budget"].isna().all()


def test_runs_of_version_2_open_whole_and_newer_ones_are_refused(tmp_path):
    runs = read_runs(SAMPLES / "runs_v2.csv")
    write_csv(runs, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / "runs_v2.csv").read_text()
    write_csv(runs.assign(format_version=3).drop(columns="gap"), tmp_path / "newer.csv")
    with pytest.raises(suls.InputError, match="upgrade suls"):
        read_runs(tmp_path / "newer.csv")


def test_students_quantiles_match_the_printed_ones():
    printed = {1: 12.706, 3: 3.182, 19: 2.093, 120: 1.980}
    assert {n: student_quantile(n) for n in printed} == pytest.approx(printed, abs=1e-3)
    interval = confidence_interval(np.array([1.0, 2.0, 3.0, 6.0]))
    assert interval == pytest.approx((3 - 3.437, 3 + 3.437), abs=1e-3)


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [([3, 4, 3, 4], "holds"), ([-3, -4, -3, -4], "contradicted"), ([9, -7, 3, 4], "undecided")],
)
def test_verdicts_come_from_paired_differences(runs, gains, verdict):
    lines = [
        {"instance": str(index), "method": method, "G": size, "gap": 20 * index + gap}
        for index, gain in enumerate(gains)
        for method, size, gap in (
            ("SDDiP", 1, 10),
            *(("extSDDiP-II-0", g, 10 - gain) for g in (2, 3)),
        )
    ]
    made_up = pd.DataFrame([runs.iloc[0].to_dict() | line for line in lines])
    subtrees, paths, *_ = claims.check(made_up)
    assert (subtrees.verdict, paths.verdict) == (verdict, "no data")
    (comparison,) = subtrees.comparisons
    assert comparison.instances == 4
    assert comparison.first - comparison.second == pytest.approx(np.mean(gains))


@pytest.mark.parametrize(
    ("levels", "counted"), [((0, 1, 2), [1, 1]), ((0, 2, 2), [0, 0]), ((0, 1, 1), [1, 0])]
)
def test_inequalities_are_judged_only_where_the_levels_differ(runs, levels, counted):
    lines = [{"method": f"extSDDiP-II-{name}", "level": level} for name, level in enumerate(levels)]
    _, paths, trees, *_ = claims.check(pd.DataFrame([runs.iloc[0].to_dict() | x for x in lines]))
    assert [len(paths.comparisons), len(trees.comparisons)] == counted


def test_the_gap_splits_into_its_three_parts(runs):
    levels = {"lower_bound": 150.0, "optimum": 180.0, "policy_cost": 196.0, "upper_bound": 200.0}
    (row,) = compare(runs[:1].assign(**levels)).itertuples()
    assert (row.shortfall, row.excess, row.margin) == (15, 8, 2)
    rows = compare(runs).dropna(subset="gap")
    parts = rows[["shortfall", "excess", "margin"]].sum(axis=1)
    assert parts.abs().tolist() == pytest.approx(rows["gap"].tolist(), abs=1e-6)


def test_the_check_of_bounds():
    line = {"lower_bound": 100.00001, "optimum": 100, "policy_cost": None}
    assert bound_fault(line) is None
    assert "lower bound 100.001 exceeds the optimum" in bound_fault(line | {"lower_bound": 100.001})
    assert "exceeds the policy cost 99" in bound_fault(line | {"policy_cost": 99})


def test_verify_ignores_times_and_clocks_and_names_the_rest(runs):
    own = runs.assign(seconds=99.0)
    assert verify(own, runs) == (len(runs) - 1, 1, 0, [])
    own.loc[[0, 1], "lower_bound"] *= 0.9999
    own.loc[1, "stop_reason"] = "time_limit"
    own.loc[2, "seed"] += 1
    compared, ignored, unmatched, (difference,) = verify(own, runs)
    assert (compared, ignored, unmatched) == (len(runs) - 3, 2, 1)
    assert difference.startswith("set1 S3-b1-R2-g2-f200-1 SDDiP G=1: lower_bound is")


def test_verify_keeps_runs_as_run_apart_from_the_replay_of_version_1(runs):
    assert verify(runs.assign(format_version=2), runs).unmatched == len(runs)
    converged = runs.assign(protocol="converged")
    assert verify(converged.assign(format_version=2), converged).unmatched == 0


def test_verify_cannot_pass_by_comparing_nothing(runs, tmp_path):
    write_csv(runs, tmp_path / "default/runs.csv")
    write_csv(runs.assign(protocol="paper"), tmp_path / "own.csv")
    assert verify_files([SAMPLES / "runs_v1.csv"], tmp_path)
    with pytest.raises(suls.InputError, match="none of these runs"):
        verify_files([tmp_path / "own.csv"], tmp_path)


@needs_archive
def test_the_count_of_published_bounds_above_the_optimum():
    theirs = authors.read_their_runs(ARCHIVE / "runs.csv", ARCHIVE)
    assert "Of 3,114 published lower bounds, 116 exceed" in audit.headline(theirs)
