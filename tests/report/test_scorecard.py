import math

import pandas as pd
import pytest
from support import SAMPLES

from suls.experiment.runs import read_runs
from suls.report.paper import scorecard

ROW = {"set": "set4", "stages": 12, "periods": 1, "realizations": 3, "G": 2}
FIGURES = {"lower_bound": 100.0, "upper_bound": 200.0, "iterations": 16, "inequalities": 100}
METHOD = "extSDDiP-I-1"


def runs(*changes):
    line = read_runs(SAMPLES / "runs_v2.csv").iloc[0].to_dict() | ROW | FIGURES
    line |= {"method": METHOD, "budget": None, "optimum": 110.0, "seed": 1}
    return pd.DataFrame([line | {"instance": str(n)} | own for n, own in enumerate(changes)])


def theirs(ours, **changes):
    keys = ours[["instance", "G", "method"]].itertuples(index=False, name=None)
    line = ROW | FIGURES | {"training_seconds": 5.0} | changes
    return {key: line | dict(zip(("file", "G", "method"), key, strict=True)) for key in keys}


def lines(card, title):
    return next(section.grid.lines for section in card.sections if section.grid.title == title)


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
    valid, invalid = runs({"G": 6}), runs({"G": 6, "method": "extSDDiP-II-1"})
    assert scorecard.score(valid, theirs(valid))
    assert scorecard.score(invalid, theirs(invalid)) is None


def test_another_protocol_is_said_to_be():
    assert not scorecard.score(runs({}), theirs(runs({}))).caveat
    assert scorecard.score(runs({"protocol": "as_described"}), theirs(runs({}))).caveat
