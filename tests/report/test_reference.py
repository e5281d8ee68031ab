"""The committed reference results are whole and valid, and the manual quotes them."""

import re
import shutil

import pandas as pd
import pytest
from support import ARCHIVE, ROOT, needs_archive

from suls import bundle
from suls.experiment.records import Records
from suls.experiment.runs import KEY, ROW, read_runs, setting
from suls.methods.settings import Imitation
from suls.report.folder import write_report
from suls.report.paper.claim_sections import write_claims
from suls.report.paper.comparison import write_comparison
from suls.report.paper.reproduction import write_reproduction

INSTANCES_IN_A_ROW = {"default": 20, "archive": 20, "as_described": 20}
NAMES = sorted(path.parent.name for path in bundle.REFERENCE.glob("*/runs.csv"))


def reference(name):
    return read_runs(bundle.REFERENCE / name / "runs.csv")


def printed_rows():
    return pd.read_csv(bundle.CONFIG / "published.csv").replace({"CPX": "extensive"})


@pytest.mark.parametrize(("name", "instances"), INSTANCES_IN_A_ROW.items())
def test_each_row_of_the_paper_is_there(name, instances):
    published = printed_rows()
    if name != "default":
        article = pd.read_csv(bundle.CONFIG / "authors_means.csv").query("set != 'set20'")
        published = pd.concat([published, article])
    if name == "as_described":
        published = published[published["method"] != "extensive"]
    runs = reference(name)
    assert not runs.duplicated(KEY).any()
    rows = published[ROW].itertuples(index=False, name=None)
    assert runs.groupby(ROW).size().to_dict() == dict.fromkeys(rows, instances)


def test_the_index_lists_each_reference_with_its_runs():
    index = (bundle.REFERENCE / "README.md").read_text()
    listed = dict(re.findall(r"^\| \[`(\w+)`\]\S+ \| ([\d,]+) \|", index, re.MULTILINE))
    assert listed == {name: f"{len(reference(name)):,}" for name in NAMES}


@pytest.mark.parametrize("name", sorted({*NAMES} - {"shared_machine"}))
def test_the_optimum_lies_between_the_bounds(name):
    runs = reference(name)
    assert (runs["optimum"] > 0).all()
    assert not (runs["lower_bound"] > runs["optimum"] * (1 + 1e-6)).any()
    assert not (runs["policy_cost"] < runs["optimum"] * (1 - 1e-6)).any()
    lacking = runs[runs[["lower_bound", "policy_cost"]].isna().any(axis=1)]
    # With MILPs a policy's exact cost can be had only on small trees.
    is_sampled = (lacking["engine"] == "milp") & lacking[
        ["lower_bound", "sample_mean"]
    ].notna().all(axis=1)
    assert set(lacking.loc[~is_sampled, "method"]) <= {"extensive"}


@pytest.mark.parametrize("name", ["default", "archive", "equal_clocks"])
def test_the_claims_follow_from_the_runs(name, tmp_path):
    shutil.copy(bundle.REFERENCE / name / "runs.csv", tmp_path)
    if name != "default" and not ARCHIVE.exists():
        pytest.skip("these claims are also tested on the authors' runs")
    write_claims(Records(tmp_path, str(ARCHIVE)))
    committed = (bundle.REFERENCE / name / "claims.md").read_text()
    assert (tmp_path / "claims.md").read_text() == committed


@pytest.mark.filterwarnings("error::UserWarning")
@needs_archive
def test_an_earlier_release_s_reference_is_drawn_again(tmp_path, monkeypatch):
    folder = shutil.copytree(bundle.REFERENCE / "long_extensive", tmp_path / "records")
    (tmp_path / "SULS-IJOC2021").symlink_to(ARCHIVE)
    monkeypatch.chdir(tmp_path)
    write_report(folder, force=True)
    note, *lines = (folder / "tables/long_extensive.md").read_text().splitlines()
    committed = (bundle.REFERENCE / "long_extensive/tables/long_extensive.md").read_text()
    assert lines == committed.splitlines()[1:]
    assert "extensive-1800 is a variant of extensive." in note


@needs_archive
def test_the_scorecard_and_the_verdicts_follow_from_the_runs(tmp_path):
    folder = bundle.REFERENCE / "archive"
    for name in ("runs.csv", "chance.csv"):
        shutil.copy(folder / name, tmp_path)
    write_comparison(Records(tmp_path, str(ARCHIVE)))
    write_reproduction(Records(tmp_path, str(ARCHIVE)))
    for name in ("comparison.md", "reproduction.md", "verdicts.csv"):
        assert (tmp_path / name).read_text() == (folder / name).read_text()


def test_each_row_that_differs_has_a_cause_and_no_other_row_has_one():
    verdicts = pd.read_csv(bundle.REFERENCE / "archive/verdicts.csv").query("verdict == 'differs'")
    causes = pd.read_csv(bundle.CONFIG / "causes.csv")
    causes = causes.assign(method=causes["method"].str.split()).explode("method")
    key = ["set", "periods", "realizations", "G", "method"]
    assert sorted(verdicts[key].to_numpy().tolist()) == sorted(causes[key].to_numpy().tolist())


@pytest.mark.parametrize(("name", "seconds"), [("independent", 3), ("independent_milp", 60)])
def test_the_independent_runs_have_equal_clocks_and_no_number_of_the_authors(name, seconds):
    runs = reference(name)
    assert setting(runs, "time_limit") == [seconds]
    assert runs["budget"].isna().all()
    assert all(setting(runs, key) == [value] for key, value in vars(Imitation()).items())
    assert (runs["cpu_seconds"] > 0.9 * seconds).all()


def test_the_shared_machine_s_bounds_hold_its_optima():
    runs = reference("shared_machine").query("instance.str.startswith('items-2')")
    optima = runs.query("method == 'Optimum'").set_index("instance")["lower_bound"]
    assert optima["items-2-stages-12-seed-1"] == pytest.approx(1314.249555)
    assert len(optima) == 5
    assert not (runs["lower_bound"] > runs["instance"].map(optima)).any()
    assert not (runs["policy_cost"] < runs["instance"].map(optima)).any()


def test_the_docs_quote_the_shared_machine_s_bounds():
    runs = reference("shared_machine").query("method != 'extensive' and method != 'Optimum'")
    means = runs.pivot_table("lower_bound", "method", ["parameters", "G"])
    page = (ROOT / "docs/performance.md").read_text()
    for _, line in means.iterrows():
        cells = ("–" if pd.isna(bound) else f"{bound:,.0f}" for bound in line)
        assert f"| {' | '.join(cells)} |" in page


@pytest.mark.parametrize("name", ["set1", "set2", "set3", "set4", "set20"])
def test_the_docs_quote_what_each_set_costs(name):
    runs = reference("default")
    runs = runs[runs["set"] == name]
    minutes = runs.groupby(runs["method"] == "extensive")["cpu_seconds"].sum() / 60
    line = re.search(rf"^\| `{name}` .*", (ROOT / "docs/performance.md").read_text(), re.MULTILINE)
    assert line[0].endswith(f"| {minutes[False]:.0f} | {minutes[True]:.0f} |")


@pytest.mark.parametrize("page", ["README.md", "docs/performance.md"])
def test_the_docs_quote_what_the_default_experiment_costs(page):
    runs = reference("default")
    hours = runs["cpu_seconds"].sum() / 3600
    line = re.search(rf"[Aa]ll {len(runs):,} runs.*", (ROOT / page).read_text())
    assert f" {hours:.1f} CPU-hours" in line[0]


def test_the_docs_set_the_extensive_form_at_both_clocks_beside_the_paper():
    published = printed_rows().query("method == 'extensive'")
    shape = ["stages", "periods", "realizations"]
    gaps = reference("long_extensive").pivot(index=shape, columns="method", values="gap")
    gaps["published"] = published.groupby(shape)["gap"].first()
    assert len(gaps) == 4
    page = (ROOT / "docs/validation.md").read_text()
    for _, row in gaps[["extensive", "extensive-1800", "published"]].iterrows():
        assert f"| {' | '.join(f'{gap:.2f}' for gap in row)} |" in page
