import math

import pandas as pd
import pytest
from support import SAMPLES

from suls.experiment.runs import read_runs
from suls.report.paper import scorecard
from suls.report.paper.coverage import coverage

ROW = {"set": "set4", "stages": 12, "periods": 1, "realizations": 3, "G": 2}
FIGURES = {"lower_bound": 100.0, "upper_bound": 200.0, "iterations": 16, "inequalities": 100}
METHOD = "extSDDiP-I-1"


def runs(*changes):
    line = read_runs(SAMPLES / "runs_v2.csv").iloc[0].to_dict() | ROW | FIGURES
    line |= {"method": METHOD, "budget": None, "optimum": 110.0, "seed": 1}
    return pd.DataFrame([line | {"instance": str(n)} | own for n, own in enumerate(changes)])


def theirs(ours, **changes):
    keys = ours[["instance", "G", "method"]].itertuples(index=False, name=None)
    line = FIGURES | {"training_seconds": 5.0} | changes
    return {key: dict(zip(("file", "G", "method"), key, strict=True)) | line for key in keys}


def lines(card, title):
    return next(section.grid.lines for section in card.sections if section.grid.title == title)


def test_the_headline_accounts_for_every_printed_row():
    assert [int(word) for word in coverage().split() if word.isdigit()] == [128, 102, 12, 9, 5]


def test_runs_are_counted_at_each_distance():
    bounds = [100.009, 99.98, 100.5, 102, math.nan]
    ours = runs(*({"lower_bound": bound} for bound in bounds), {"iterations": 17})
    counts = lines(scorecard.score(ours, theirs(ours)), "Runs that agree")[0]
    assert counts == ["6-14", METHOD, "6", "5 of 6", "2", "3", "4", "6", "6", "6"]


@pytest.mark.parametrize(
    ("own", "their"),
    [({"budget": 16}, {}), ({}, {"training_seconds": 901.0}), ({"method": "extSDDiP-II-1"}, {})],
)
def test_a_count_that_a_clock_or_a_budget_decided_is_no_agreement(own, their):
    card = scorecard.score(runs(own), theirs(runs(own), **their))
    assert lines(card, "Runs that agree")[0][3] == "–"
    assert "same iteration" not in card.headline


def test_no_inequalities_on_both_sides_is_no_agreement():
    for count, is_counted in ((0, False), (100, True)):
        ours = runs({"inequalities": count})
        card = scorecard.score(ours, theirs(ours, inequalities=count))
        assert ("# VI" in card.sections[0].text) == is_counted


def test_the_main_article_stays_out_of_the_headline():
    ours = runs({}, {"method": "extSDDiP-I/II-1", "lower_bound": 50})
    card = scorecard.score(ours, theirs(ours))
    assert "within 0.1% of theirs in 100%" in card.headline
    assert lines(card, "Runs that agree")[-1][:5] == ["Both", "All methods", "2", "1 of 1", "1"]


def test_a_row_has_its_mean_difference_with_an_interval():
    ours = runs({"lower_bound": 101}, {"lower_bound": 102}, {"lower_bound": 103})
    (line,) = lines(scorecard.score(ours, theirs(ours)), "Paired differences")
    assert line[5:8] == ["3", "2.00 ± 2.48", "0.00 ± 0.00"]  # t is 4.303, and s is 1.


def test_another_seed_stands_beside_the_first():
    ours, chance = runs({}), runs({"seed": 2, "iterations": 9})
    found = lines(scorecard.score(ours, theirs(ours), chance), "Against another seed")
    assert [line[:4] for line in found] == [
        [METHOD, "1", "1", "1 of 1"],
        [METHOD, "2", "1", "0 of 1"],
    ]


def test_rows_with_invalid_published_bounds_are_left_out():
    assert scorecard.score(runs({"G": 4}))
    assert scorecard.score(runs({"G": 6})) is None


def test_other_instances_are_compared_by_their_means():
    # On Set 4 the authors' SDDiP has a shortfall of 19.76 and a gap of 29.12.
    row = {"G": 1, "method": "SDDiP", "optimum": 100}
    ours = runs(*(row | {"lower_bound": 79 + n, "gap": 10 + n} for n in range(3)))
    card = scorecard.score(ours)
    (line,) = lines(card, "Published means against our intervals")
    assert line[5:] == ["20.00 ± 2.48", "19.76", "11.00 ± 2.48", "29.12 *"]
    assert card.headline.endswith("their mean shortfall in 1 and their mean gap in 0.")
    assert "too few instances" in scorecard.score(ours[:1]).headline


def test_the_extensive_form_stands_beside_cplex():
    ours = runs({}, {"G": 12, "method": "extensive", "gap": 7.5, "seconds": 60.0})
    found = lines(scorecard.score(ours), "The extensive form beside CPLEX")
    assert len(found) == 9
    assert [line[:5] for line in found if line[3] != "0"] == [["set4", "1", "3", "1", "7.50"]]


def test_another_protocol_is_said_to_be():
    assert not scorecard.score(runs({})).caveat
    assert scorecard.score(runs({"protocol": "as_described"})).caveat
