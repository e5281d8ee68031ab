"""The shipped study, on tiny trees, from its cut function to a LaTeX document."""

import re
import shutil
import subprocess

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, jobs, make_plan, run_shipped, run_suls

import suls
from suls.experiment.runs import KEY
from suls.sddip.evaluation import student_quantile

pytestmark = pytest.mark.xdist_group("study")
STUDY = yaml.safe_load((EXAMPLES / "study.yaml").read_text())
SMALLER = {
    "repetitions": 2,
    "unpublished_budget": 4,
    "instances": {"setup_ratios": [200]},
    "sets": {"mine": {"stages": [4]}},
}
METHODS = ["extSDDiP-II-1", "Seldom", "Wide-2", "Wide-4", "New", "Cover"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    run_suls("examples", cwd=folder)
    (folder / "smaller.yaml").write_text(yaml.safe_dump(SMALLER))
    run_shipped(folder, "report", "--configfile", "examples/study.yaml", "smaller.yaml")
    return folder


@pytest.fixture
def runs(folder):
    return pd.read_csv(folder / "results/study/runs.csv")


def test_every_method_has_each_repetition_and_the_same_work(runs):
    assert runs.groupby("method", sort=False).size().to_dict() == dict.fromkeys(METHODS, 4)
    assert runs.groupby(["instance", "repetition"])["seed"].nunique().max() == 1
    assert runs["seed"].nunique() == 4
    assert set(runs.loc[runs["method"] != "Cover", "iterations"]) == {4}
    assert set(zip(runs["production_ratio"], runs["setup_ratio"], strict=True)) == {(2, 200)}


def test_the_table_holds_the_figures_of_its_runs(folder, runs):
    runs["shortfall"] = 100 - 100 * runs["lower_bound"] / runs["optimum"]
    by_instance = runs.groupby(["method", "instance"])["shortfall"].mean()
    least = runs.groupby("method")["shortfall"].mean().round(2).min()
    lines = (folder / "results/study/tables/rivals.md").read_text().splitlines()[4:]
    for method, line in zip(METHODS, lines, strict=True):
        name, shortfall, difference, gap, deviation, _ = line.strip(" |").split(" | ")[-6:]
        own = runs[runs["method"] == method]
        gains = by_instance[method] - by_instance["extSDDiP-II-1"]
        margin = student_quantile(1) * gains.std() / 2**0.5
        assert (name, shortfall.strip("*")) == (method, f"{own['shortfall'].mean():.2f}")
        assert shortfall.startswith("**") == (float(shortfall.strip("*")) == least)
        assert difference == (
            "–" if method == METHODS[0] else f"{gains.mean():z.2f} ± {margin:.2f}"
        )
        assert gap.strip("*") == f"{own['certified_gap'].mean():.2f}"
        assert deviation == f"{own['certified_gap'].std():.2f}"


def test_the_history_has_a_line_for_each_iteration(folder, runs):
    history = pd.read_csv(folder / "results/study/history.csv")
    last = history.groupby([*KEY, "repetition"]).agg({"lower_bound": "last", "iteration": "size"})
    both = runs.merge(last, on=[*KEY, "repetition"], suffixes=("", "_last"))
    assert (len(both), set(both["iteration"])) == (20, {3})
    assert both["lower_bound"].tolist() == pytest.approx(both["lower_bound_last"].tolist())


def test_the_resolved_config_runs_the_same_study(folder):
    assert "Nothing to be done" in run_shipped(
        folder, "report", "--configfile", "results/study/config.yaml"
    )


def test_the_figures_show_every_method_and_the_page_only_the_study(folder):
    for name in ("bounds_against_iterations", "bounds_against_time", "performance_profile"):
        figure = (folder / f"results/study/figures/{name}.svg").read_text()
        assert [method for method in METHODS if f"<!-- {method}" not in figure] == []
    page = (folder / "results/study/report.html").read_text()
    assert page.count("<img") == 3 + 2  # The table has a `by` and a sweep.
    assert not re.search("no data|Example 1|Scorecard|claims|published<", page.split("<body>")[1])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no TeX")
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_the_document_compiles_and_fits(folder, columns):
    source = (EXAMPLES / "study.tex").read_text().replace("twocolumn", columns)
    (folder / f"{columns}.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", columns]
    assert "Overfull" not in subprocess.check_output(command, cwd=folder, text=True)
    tabular = (folder / "results/study/tables/rivals.tabular.tex").read_text()
    assert re.fullmatch(r"\\begin\{tabular\}.*\\end\{tabular\}\n", tabular, re.DOTALL)


def variants(methods, **changes):
    table = {"set": "set1", "methods": ["extSDDiP-II-1", *methods]}
    return make_plan(methods=methods, tables={"mine": table}, protocol="replay", **changes)


def test_more_repetitions_add_jobs_and_change_none():
    once, thrice = (jobs(make_plan("tiny", repetitions=count)) for count in (1, 3))
    assert once.items() <= thrice.items()
    added = {job["method"] for key, job in thrice.items() if key not in once}
    assert added == {job["method"] for job in once.values()} - {"exact", "extensive"}


def test_a_variant_gets_all_that_its_base_gets():
    often = {"base": "extsddip-ii-1", "settings": {"lagrangian_every": 2}}
    overrides = [{"method": "extSDDiP-II-1", "settings": {"violation": 0.5, "lagrangian_every": 7}}]
    base, variant = variants({"Often": often}, overrides=overrides).tables["mine"][:2]
    assert variant.budget == base.budget == 77
    assert variant.settings == base.settings | {"lagrangian_every": 2}
    assert variant.settings["violation"] == 0.5


def test_a_sweep_gives_a_method_for_each_mix_of_values():
    sweep = {"bit_duals": ["clipped", "proportional"], "stall_iterations": [None, 5]}
    rows = variants({"V": {"base": "SDDiP", "sweep": sweep}}).tables["mine"][:4]
    assert [(row.name, row.settings["stall_iterations"]) for row in rows[:2]] == [
        *[("V-clipped-null", None), ("V-clipped-5", 5)]
    ]
    assert rows[3].name == "V-proportional-5"


@pytest.mark.parametrize(
    ("method", "table", "message"),
    [
        ({"base": "SDDiPP"}, {}, "unknown method 'SDDiPP'"),
        ({"base": "SDDiP", "sweep": {"lagrangian_evry": [1]}}, {}, "mean 'lagrangian_every'"),
        ({"base": "SDDiP", "settings": {"level_stall_gain": 1}}, {}, "SDDiP does not read"),
        ({"settings": {"scenarios": 5}}, {}, "needs either a function, or else a base"),
        ({"base": "SDDiP"}, {"columns": ["gaps"]}, "unknown column 'gaps'"),
        ({"base": "SDDiP"}, {"columns": ["gap_vs_W"]}, "needs a method of this table: V"),
        ({"base": "SDDiP"}, {"bold": ["shortfall"]}, "not among the columns"),
        ({"base": "SDDiP"}, {"by": ["setup"]}, "cannot split by 'setup'"),
    ],
)
def test_a_mistake_in_a_study_is_named(method, table, message):
    tables = {"mine": {"set": "set1", "methods": ["V"]} | table}
    with pytest.raises(suls.InputError, match=message):
        make_plan("tiny", methods={"V": method}, tables=tables)
