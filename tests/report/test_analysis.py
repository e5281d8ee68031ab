import numpy as np
import pandas as pd
import pytest
from support import ARCHIVE, needs_archive

from suls.report.paper import audit, authors, claim_tests, evidence
from suls.report.paper.comparison import compare
from suls.report.statistics import confidence_interval
from suls.sddip.evaluation import student_quantile


def verdicts_on(runs, lines):
    """By its statement, each claim's verdict on some made-up runs."""
    made_up = pd.DataFrame([runs.iloc[0].to_dict() | line for line in lines])
    found = claim_tests.check([evidence.of_our_runs("Ours", made_up)])
    return {verdict.claim.statement: verdict for verdict in found}


def test_students_quantiles_match_the_printed_ones():
    printed = {1: 12.706, 3: 3.182, 19: 2.093, 120: 1.980}
    assert {n: student_quantile(n) for n in printed} == pytest.approx(printed, abs=1e-3)
    interval = confidence_interval(np.array([1.0, 2.0, 3.0, 6.0]))
    assert interval == pytest.approx((3 - 3.437, 3 + 3.437), abs=1e-3)


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [
        ([3, 4, 3, 4], "yes"),
        ([-3, -4, -3, -4], "no"),
        ([9, -7, 3, 4], "undecided"),
        ([-0.3, -0.4, -0.3, -0.4], "no material difference"),
        ([0.6, 1.2, 0.8, 1.0], "yes"),
    ],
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
    found = verdicts_on(runs, lines)["Do subtrees help?"]
    assert (found.words, found.deciding.instances) == (verdict, 4)
    assert found.deciding.mean == pytest.approx(np.mean(gains))


def test_a_verdict_has_its_effect_and_counts_its_instances(runs):
    lines = [
        {"instance": str(n), "method": method, "G": size, "gap": 10 + gap}
        for n, gain in enumerate([6, 0.005, -3])
        for method, size, gap in (("SDDiP", 1, gain), ("extSDDiP-II-0", 2, 0))
    ]
    found = verdicts_on(runs, lines)["Do subtrees help?"].deciding
    assert found.effect == "1.0 ± 11.4"  # t is 4.303, and s is 4.58.
    assert (found.in_favour, found.tied, found.against) == (1, 1, 1)


def test_a_verdict_names_the_set_that_says_the_opposite(runs):
    lines = [
        {"set": name, "instance": f"{name}{n}", "method": method, "G": size, "gap": gap}
        for name, count, gain in (("set1", 3, -1), ("set2", 30, 5))
        for n in range(count)
        for method, size, gap in (("SDDiP", 1, 10 + n / 99), ("extSDDiP-I/II-2", 2, 10 - gain))
    ]
    found = verdicts_on(runs, lines)["The whole method beats SDDiP"]
    assert (found.words, list(found.exceptions)) == ("holds", ["Set 1"])


@pytest.mark.parametrize(("engine", "verdict"), [("milp", ("holds", 4)), ("dp", None)])
def test_a_claim_on_the_time_of_milps_needs_milps_and_its_own_shape(runs, engine, verdict):
    row = {"set": "set2", "stages": 6, "method": "extSDDiP-I/II-2", "engine": engine}
    lines = [
        row | {"instance": f"{R}-{n}", "realizations": R, "G": size, "gap": gap + n * size / 9}
        for n in range(4)
        for R, size, gap in [(20, 2, 8), (20, 3, 11), (10, 2, 90), (10, 3, 5)]
    ]
    found = verdicts_on(runs, lines).get("On Set 2 with R=20, G = 3 is worse than G = 2")
    assert (found and (found.words, found.deciding.instances)) == verdict


def test_an_independent_run_is_judged_by_its_proven_gap(runs):
    lines = [
        {"instance": str(n), "method": method, "G": size, "protocol": "converged"}
        | {"gap": 9 - proven, "certified_gap": proven * (1 + n / 99)}
        for n in range(3)
        for method, size, proven in (("SDDiP", 1, 2), ("extSDDiP-II-0", 2, 6))
    ]
    assert verdicts_on(runs, lines)["Do subtrees help?"].words == "no"


def test_the_strengthened_baseline_decides_the_claim_on_the_extensive_form(runs):
    row = {"set": "set4", "stages": 12, "realizations": 3}
    methods = [("extSDDiP-I/II-2", 2, 8, 0), ("extensive", 12, 40, 0), ("Strengthened", 12, 5, 5)]
    lines = [
        row
        | {"instance": str(n), "method": name, "G": size, "gap": gap * (1 + n / 99)}
        | {"base": "extensive" if size == 12 else name, "settings": f'{{"root_rounds": {rounds}}}'}
        for n in range(3)
        for name, size, gap, rounds in methods
    ]
    found = verdicts_on(runs, lines)["On large trees, decomposition beats the extensive form"]
    assert (found.words, list(found.exceptions)) == ("contradicted", ["extensive"])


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
