"""The committed reference results are whole and valid, and the README quotes them."""

import re

import pandas as pd
import pytest
from support import ROOT

from suls import bundle
from suls.experiment.runs import KEY, ROW, read_runs
from suls.report import claims, scorecard

INSTANCES_IN_A_ROW = {"default": 20, "archive": 20, "converged": 1}


def reference(name):
    return read_runs(bundle.REFERENCE / name / "runs.csv")


@pytest.mark.parametrize(("name", "instances"), INSTANCES_IN_A_ROW.items())
def test_each_row_of_the_paper_is_there(name, instances):
    published = pd.read_csv(bundle.CONFIG / "published.csv").replace({"CPX": "extensive"})
    if name == "archive":
        raw = pd.read_csv(bundle.CONFIG / "authors_means.csv").query("set != 'set20'")
        published = pd.concat([published[published["method"] != "extensive"], raw])
    runs = reference(name)
    assert not runs.duplicated(KEY).any()
    rows = published[ROW].itertuples(index=False, name=None)
    assert runs.groupby(ROW).size().to_dict() == dict.fromkeys(rows, instances)


@pytest.mark.parametrize("name", INSTANCES_IN_A_ROW)
def test_the_optimum_lies_between_the_bounds(name):
    runs = reference(name)
    assert (runs["optimum"] > 0).all()
    assert not (runs["lower_bound"] > runs["optimum"] * (1 + 1e-6)).any()
    assert not (runs["policy_cost"] < runs["optimum"] * (1 - 1e-6)).any()
    lacking = runs[runs[["lower_bound", "policy_cost"]].isna().any(axis=1)]
    assert set(lacking["method"]) <= {"extensive"}


@pytest.mark.parametrize("name", INSTANCES_IN_A_ROW)
def test_the_claims_follow_from_the_runs(name, tmp_path):
    claims.write_claims(bundle.REFERENCE / name / "runs.csv", tmp_path / "claims.md")
    committed = (bundle.REFERENCE / name / "claims.md").read_text()
    assert (tmp_path / "claims.md").read_text() == committed


def test_the_scorecard_follows_from_the_runs_and_the_docs_quote_it():
    card = scorecard.score(reference("archive"))
    assert card.headline in (bundle.REFERENCE / "archive/comparison.md").read_text()
    assert card.headline in (ROOT / "README.md").read_text().replace("\n> ", " ")
    shown = re.findall(r"\d+ of \d+(?= \|)", (ROOT / "docs/validation.md").read_text())
    lines = [line for line in card.counts.lines if not line[0].endswith(("budget", "none"))]
    assert shown == [cell for line in lines for cell in line[3:] if cell != "–"]
