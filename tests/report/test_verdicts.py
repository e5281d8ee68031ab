"""The rule for a row's verdict, on made-up runs, and the report that gives it."""

import subprocess

import pandas as pd
import pytest
import yaml
from support import ARCHIVE, ROOT, SAMPLES, needs_archive, one_table, run_workflow

import suls
from suls.experiment.authors import fetch, published
from suls.report.paper.verdicts import judge

ROW = {
    "set": "set4",
    "stages": 12,
    "periods": 1,
    "realizations": 3,
    "G": 2,
    "method": "extSDDiP-I-1",
}
FIGURES = {
    "lower_bound": 80.0,
    "upper_bound": 100.0,
    "gap": 20.0,
    "iterations": 9,
    "inequalities": 100,
}


def verdict(runs, key=ROW, their=None, **planted):
    """Two instances on which both sides agree, until a figure is planted in our runs."""
    lines = [runs.iloc[0].to_dict() | key | FIGURES | {"instance": name} for name in "ab"]
    theirs = {
        name: ROW | FIGURES | {"file": name, "training_seconds": 5.0} | (their or {})
        for name in "ab"
    }
    rows = judge(pd.DataFrame([line | planted for line in lines]), theirs)
    assert len(rows) == 128
    (row,) = rows.merge(pd.DataFrame([key])).itertuples()
    return row.verdict, row.reason


@pytest.mark.parametrize(
    ("within", "beyond", "reason"),
    [
        ({"gap": 21.9}, {"gap": 22.1}, "The gap is 22.10 against 20.00."),
        ({"gap": 18.1}, {"gap": float("nan")}, "The gap is – against 20.00."),
        ({"lower_bound": 79.3}, {"lower_bound": 79.1}, "The lower bounds are 1.13% below theirs."),
        ({"inequalities": 115}, {"inequalities": 116}, "# VI is 116 against 100."),
    ],
)
def test_a_planted_figure_turns_the_verdict(runs, within, beyond, reason):
    assert verdict(runs) == verdict(runs, **within) == ("reproduced", "")
    assert verdict(runs, **beyond) == ("differs", reason)


def test_a_small_gap_may_be_a_point_off(runs):
    small = {"their": {"upper_bound": 82.0}}  # A gap of 2.44.
    assert [verdict(runs, gap=gap, **small)[0] for gap in (3.4, 3.5)] == ["reproduced", "differs"]


def test_a_row_without_published_runs_is_judged_on_its_printed_figures(runs):
    row = ROW | {
        "set": "set3",
        "stages": 8,
        "periods": 2,
        "realizations": 5,
        "G": 1,
        "method": "SDDiP-1",
    }
    found, reason = verdict(runs, row, gap=9.0, inequalities=121)  # 9.72 and 121 are printed.
    assert (found, "printed gap" in reason) == ("reproduced", True)
    assert verdict(runs, row, gap=8.0, inequalities=121)[0] == "differs"


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"G": 6, "method": "extSDDiP-II-1"}, "7 of their 20 lower bounds exceed the optimum"),
        ({"G": 12, "method": "extensive"}, "CPLEX"),
    ],
)
def test_some_rows_cannot_be_compared(runs, changes, word):
    found, reason = verdict(runs, ROW | changes)
    assert (found, word in reason) == ("not_comparable", True)


def test_a_row_is_comparable_if_its_own_bounds_are_valid(runs):
    row = ROW | {"G": 6}  # Other rows with this G have many bounds above the optimum.
    assert verdict(runs, row, their=row) == ("reproduced", "")


def test_table_14_is_converted_to_our_denominator():
    assert published.best_known()[20, 1, 3, 2, "extSDDiP-I/II-0"]["gap"] == pytest.approx(
        20.76, abs=0.005
    )
    assert published.best_known()[20, 1, 3, 1, "SDDiP"]["gap"] == 24.23


def reproduce(folder, url, *arguments, **options):
    overlay = yaml.safe_load((ROOT / "config/reproduce.yaml").read_text()) | {"archive_url": url}
    overlay |= one_table(["extSDDiP-I-0"], sets={"set2": {"realizations": [10], "G": [2]}})
    overlay["instances"] = {"production_ratios": [2], "setup_ratios": [200], "replicates": 2}
    return run_workflow(folder, overlay, *arguments, base="archive", **options)


@needs_archive
def test_from_a_git_url_to_the_verdicts(tmp_path):
    git = ["git", "--git-dir", tmp_path / "theirs.git", "--work-tree", ARCHIVE]
    git += ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init", "-q"], ["add", "Instances*", "results"], ["commit", "-qm", "Data"]):
        subprocess.run([*git, *words], check=True, cwd=ARCHIVE)
    url, target = (tmp_path / "theirs.git").as_uri(), "results/archive/reproduction.md"
    (tmp_path / "SULS-IJOC2021").mkdir()  # An empty folder is no clone.
    reproduce(tmp_path, url, target)
    assert "1 are reproduced, 0 differ and 127 cannot" in (tmp_path / target).read_text()
    written = pd.read_csv(tmp_path / "results/archive/verdicts.csv")
    assert len(written) == 128
    assert set(written) >= set(pd.read_csv(SAMPLES / "verdicts_v1.csv"))

    clone = tmp_path / "SULS-IJOC2021"
    instance = clone / "Instances_s20/Scenario_Tree_1.txt"
    instance.write_bytes(instance.read_bytes().replace(b"\n", b"\r\n"))  # As core.autocrlf does.
    fetch.provide(str(clone), url)
    instance.write_bytes(instance.read_bytes() + b"\n")
    with pytest.raises(suls.InputError, match=r"Scenario_Tree_1\.txt is not the file"):
        fetch.provide(str(clone), url)


def test_a_wrong_repository_is_not_kept(tmp_path):
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init", "-q"], ["commit", "-qm", "Nothing", "--allow-empty"]):
        subprocess.run([*git, *words], check=True)
    with pytest.raises(suls.InputError, match="lacks files of the authors' repository"):
        fetch.provide(str(tmp_path / "clone"), tmp_path.as_uri())
    assert [path.name for path in tmp_path.iterdir()] == [".git"]


def test_a_clone_that_fails_says_in_one_line_how_to_supply_one(tmp_path):
    output = reproduce(tmp_path, (tmp_path / "nowhere").as_uri(), "report", succeeds=False)
    assert "name yours with --config archive=PATH" in output.splitlines()[-1]
    assert not list(tmp_path.glob("*IJOC*")) + list(tmp_path.glob(".clone*"))
