import numpy as np
import pandas as pd
import pytest
from support import ARCHIVE, needs_archive

from suls.report.paper import audit, authors, claims
from suls.report.paper.comparison import compare
from suls.report.statistics import confidence_interval, student_quantile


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
    (subtrees,) = claims.check(made_up)
    assert subtrees.verdict == verdict
    (comparison,) = subtrees.ours
    assert comparison.instances == 4
    assert comparison.first - comparison.second == pytest.approx(np.mean(gains))


def test_a_claim_is_tested_on_its_own_cases_and_on_the_authors_runs_too(runs):
    row = {"set": "set2", "stages": 6, "method": "extSDDiP-I-2"}
    lines = [
        row
        | {
            "instance": f"{branches}-{n}",
            "realizations": branches,
            "G": size,
            "gap": gap + n * size / 9,
        }
        for n in range(4)
        for branches, size, gap in [(20, 2, 8), (20, 3, 11), (10, 2, 90), (10, 3, 5)]
    ]
    ours = pd.DataFrame([runs.iloc[0].to_dict() | line for line in lines])
    theirs = {
        place: line | {"periods": 1, "lower_bound": 90 + line["G"] + place / 99, "upper_bound": 100}
        for place, line in enumerate(lines)
    }
    (found,) = claims.check(ours, theirs)
    assert "Appendix E" in found.claim.explanation
    assert [(c.instances, c.verdict) for c in (*found.ours, *found.theirs)] == [
        (4, "holds"),
        (4, "contradicted"),
    ]
    assert claims.check(ours[ours["instance"].str.endswith("-0")]) == []


def test_decomposition_is_judged_against_each_baseline_and_its_search_is_counted(runs):
    row = {"set": "set4", "stages": 12, "realizations": 3}
    methods = [("extSDDiP-I/II-2", 2, 8), ("extensive", 12, 40), ("Strengthened", 12, 5)]
    lines = [
        row
        | {"instance": str(n), "method": name, "G": size, "gap": gap * (1 + n / 99)}
        | {"base": "extensive" if size == 12 else name, "engine": "rounding" if n else None}
        for n in range(3)
        for name, size, gap in methods
    ]
    (found,) = claims.check(pd.DataFrame([runs.iloc[0].to_dict() | line for line in lines]))
    assert [c.verdict for c in found.ours[::2]] == ["holds", "contradicted"]
    assert "In 1 of the 3 runs of Strengthened, a bound came from" in found.claim.explanation


def test_only_runs_on_a_clock_speak_of_equal_clocks(runs):
    lines = [
        {"instance": str(index), "method": method, "G": size, "optimum": 100.0, "lower_bound": low}
        for index in range(3)
        for method, size, low in (("SDDiP", 1, 99.0), ("extSDDiP-I/II-2", 2, 95 + index / 10))
    ]
    budgeted = pd.DataFrame([runs.iloc[0].to_dict() | line for line in lines])
    assert claims.check(budgeted) == []
    (claim,) = claims.check(budgeted.assign(protocol="paper"))
    bounds = claim.ours[0]
    assert (bounds.first, bounds.second) == pytest.approx((1.0, 4.9))
    assert (bounds.instances, bounds.verdict) == (3, "contradicted")


def test_the_gap_splits_into_its_three_parts(runs):
    levels = {"lower_bound": 150.0, "optimum": 180.0, "policy_cost": 196.0, "upper_bound": 200.0}
    (row,) = compare(runs[:1].assign(**levels)).itertuples()
    assert (row.shortfall, row.excess, row.margin) == (15, 8, 2)
    rows = compare(runs).dropna(subset="gap")
    parts = rows[["shortfall", "excess", "margin"]].sum(axis=1)
    assert parts.abs().tolist() == pytest.approx(rows["gap"].tolist(), abs=1e-6)


@needs_archive
def test_the_count_of_published_bounds_above_the_optimum():
    theirs = authors.read_their_runs(ARCHIVE / "runs.csv", ARCHIVE)
    assert "Of 3,114 published lower bounds, 116 exceed" in audit.headline(theirs)
