import pytest
from support import SAMPLES

import suls
from suls.experiment.csv_file import write_csv
from suls.experiment.gather import bound_fault
from suls.experiment.job.result_file import read_result
from suls.experiment.runs import (
    SINCE_VERSION_4,
    SINCE_VERSION_5,
    SINCE_VERSION_6,
    SINCE_VERSION_7,
    read_runs,
    with_history,
    write_history,
)
from suls.experiment.verify import verify, verify_files

AFTER_VERSION_5 = [*SINCE_VERSION_6, *SINCE_VERSION_7]
AFTER_VERSION_4 = [*SINCE_VERSION_5, *AFTER_VERSION_5]
SINCE_VERSION_3 = [
    "repetition",
    "production_ratio",
    "setup_ratio",
    *SINCE_VERSION_4,
    *AFTER_VERSION_4,
]


def test_files_of_version_1_open_whole(runs, tmp_path):
    write_csv(runs.drop(columns=["level", "budget", *SINCE_VERSION_3]), tmp_path / "again.csv")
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
    write_csv(runs.drop(columns=SINCE_VERSION_3), tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / "runs_v2.csv").read_text()
    write_csv(runs.assign(format_version=99).drop(columns="gap"), tmp_path / "newer.csv")
    with pytest.raises(suls.InputError, match="upgrade suls"):
        read_runs(tmp_path / "newer.csv")


def test_the_check_of_bounds():
    line = {"lower_bound": 100.00001, "optimum": 100, "policy_cost": None}
    assert bound_fault(line) is None
    assert "lower bound 100.001 exceeds the optimum" in bound_fault(line | {"lower_bound": 100.001})
    assert "exceeds the policy cost 99" in bound_fault(line | {"policy_cost": 99})


def test_verify_ignores_times_and_clocks_and_names_the_rest(runs):
    own = runs.assign(seconds=99.0).reset_index(drop=True)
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


def test_verify_keeps_runs_to_a_gap_apart_from_those_that_went_on(runs):
    early = runs.assign(stop_reason="gap_reached", iterations=1)
    for own in (runs, early):
        verdict = verify(own, early, runs)
        assert (verdict.unmatched, verdict.differences) == (0, [])


def test_verify_cannot_pass_by_comparing_nothing(runs, tmp_path):
    write_csv(runs, tmp_path / "default/runs.csv")
    write_csv(runs.assign(protocol="paper"), tmp_path / "own.csv")
    assert verify_files([SAMPLES / "runs_v1.csv"], tmp_path)
    with pytest.raises(suls.InputError, match="none of these runs"):
        verify_files([tmp_path / "own.csv"], tmp_path)


def test_older_versions_get_the_columns_of_version_3():
    first, second, third = (read_runs(SAMPLES / f"runs_v{version}.csv") for version in (1, 2, 3))
    assert list(first) == list(second) == list(third)
    for runs in (first, second):
        assert set(runs["repetition"]) == {1}
        named = runs["instance"].str.extract(r"g(\d+)-f(\d+)").astype(float).to_numpy()
        assert (runs[["production_ratio", "setup_ratio"]].to_numpy() == named).all()
    assert (set(third["repetition"]), set(third["setup_ratio"])) == ({1, 2, 3}, {400})


def test_version_3_opens_whole_and_what_it_lacks_is_missing(tmp_path):
    runs = read_runs(SAMPLES / "runs_v3.csv")
    write_csv(runs.drop(columns=[*SINCE_VERSION_4, *AFTER_VERSION_4]), tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / "runs_v3.csv").read_text()
    assert runs[["settings", "version", "commit"]].isna().all(axis=None)
    assert set(runs["origin"]) == {"generated"}


@pytest.mark.parametrize(
    ("version", "lacking"),
    [(4, AFTER_VERSION_4), (5, AFTER_VERSION_5), (6, SINCE_VERSION_7), (7, [])],
)
def test_later_versions_open_whole(tmp_path, version, lacking):
    runs = read_runs(SAMPLES / f"runs_v{version}.csv")
    write_csv(runs.drop(columns=lacking), tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / f"runs_v{version}.csv").read_text()
    assert runs[["settings", "version", "commit"]].notna().all(axis=None)


def test_a_profit_s_record_and_history_open_whole(tmp_path):
    runs = with_history(read_runs(SAMPLES / "runs_v7.csv"), SAMPLES / "history_v3.csv")
    write_history(runs, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (SAMPLES / "history_v3.csv").read_text()
    record = read_result(SAMPLES / "result_v2.json")
    assert (record["result"]["sense"], record["result"]["test_size"]) == ("max", 3)
    assert [entry[6] for entry in record["history"]] == pytest.approx([93, 81, 78])
