import pandas as pd
import pytest
from support import SAMPLES

from suls.experiment.runs import read_runs
from suls.report import scorecard

# SDDiP on Set 4, where the authors have a shortfall of 19.76, a gap of 29.12 and 99.95 iterations.
ROW = {"set": "set4", "stages": 12, "periods": 1, "realizations": 3, "G": 1, "method": "SDDiP"}
THEIRS = {"optimum": 100, "lower_bound": 80.24, "gap": 29.12, "iterations": 100, "inequalities": 0}


def runs(**changes):
    line = read_runs(SAMPLES / "runs_v2.csv").iloc[0].to_dict() | ROW | THEIRS | changes
    return pd.DataFrame([line | {"instance": f"Instances_{n}"} for n in range(20)])


@pytest.mark.parametrize(
    ("inside", "outside", "name"),
    [
        ({"lower_bound": 81.2}, {"lower_bound": 81.3}, "lower bound"),
        ({"lower_bound": 79.3}, {"lower_bound": float("nan")}, "lower bound"),
        ({"gap": 24.8}, {"gap": 24.7}, "gap"),
        ({"iterations": 124}, {"iterations": 125}, "# ite"),
        ({}, {"inequalities": 1}, "# VI"),
    ],
)
def test_each_tolerance(inside, outside, name):
    assert scorecard.score(runs(**inside)).misses.lines == []
    (miss,) = scorecard.score(runs(**outside)).misses.lines
    assert miss[:6] == ["set4", "1", "3", "1", "SDDiP", name]


@pytest.mark.parametrize(("budget", "counts"), [(100, ["–", "1 of 1"]), (None, ["1 of 1", "–"])])
def test_budgets_are_counted_apart(budget, counts):
    lines = scorecard.score(runs(budget=budget)).counts.lines
    assert [line[2] for line in lines if line[0].startswith("# ite")] == counts


def test_rows_with_invalid_published_bounds_are_left_out():
    assert scorecard.score(runs(G=4, method="extSDDiP-I-1"))
    assert scorecard.score(runs(G=6, method="extSDDiP-I-1")) is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lower_bound": 96.4, "budget": 12}, "Few iterations"),
        ({"lower_bound": 96.4, "budget": None}, "not known"),
        ({"lower_bound": 93.0, "budget": 12}, "not known"),
        ({"gap": 14}, "Sampling"),
        ({"inequalities": 9}, "Separation"),
    ],
)
def test_a_cause_is_named_only_where_it_fits(changes, cause):
    row = {"G": 4, "method": "extSDDiP-II-2", "level": 2, "iterations": 11, "inequalities": 1591}
    (miss,) = scorecard.score(
        runs(**row | {"lower_bound": 95.2, "gap": 9.5} | changes)
    ).misses.lines
    assert miss[-1] == cause


def test_other_instances_and_other_settings_are_said_to_be():
    assert not scorecard.score(runs()).caveat
    cards = {"Instances": runs(gap=9)[:19], "Protocol": runs(gap=9, protocol="as_described")}
    for cause, card in cards.items():
        assert list(scorecard.score(card).causes) == [cause]
        assert scorecard.score(card).caveat
