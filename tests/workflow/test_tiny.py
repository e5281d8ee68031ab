"""The whole pipeline, run once, and then what a user does next with copies of it."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
import yaml
from support import ROOT, run_suls, run_workflow

import suls
from suls.methods.catalogue import METHODS
from suls.report.pdf import can_typeset

pytestmark = pytest.mark.xdist_group("tiny")
TABLES = [f"table_{number:02}" for number in range(6, 15)]
REFERENCE_TABLES = sorted(ROOT.glob("results/reference/default/tables/table_??.tex"))
SUFFIXES = ("tex", "tabular.tex", "md")
ALL_TABLES = {f"tables/table_{n:02}.{suffix}" for n in range(6, 15) for suffix in SUFFIXES}
HAS_TEX = bool(shutil.which("pdftotext") and shutil.which("pdflatex"))
RECORDS = {"runs.csv", "history.csv", "config.yaml"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder with spaces")
    output = run_workflow(folder, {}, "report", *["pdf"] * HAS_TEX)
    assert "The tables are in results/tiny/tables/" in output
    assert len(output.splitlines()) <= 40
    return folder


@pytest.fixture
def results(finished):
    return finished / "results/tiny"


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def dry_run(folder, overlay, *arguments):
    return run_workflow(folder, overlay, *arguments, "--dry-run", "--quiet", "host")


def outputs_in(dry_run):
    """Those that it would write, less their common prefix."""
    lines = re.findall(r"^\s+output: (.*)", dry_run.replace(" (update)", ""), re.MULTILINE)
    return {path.removeprefix("results/tiny/") for line in lines for path in line.split(", ")}


def planned(folder, overlay, *arguments):
    return outputs_in(dry_run(folder, overlay, *arguments))


def test_every_method_ran_and_brackets_the_optimum(results):
    runs = pd.read_csv(results / "runs.csv")
    assert set(runs["method"]) == {m.name for m in METHODS if m.on_bits} - {"exact"}
    solved = runs[runs["stop_reason"] != "too_large"]
    assert len(solved) == len(runs) - 1
    assert (solved["lower_bound"] <= solved["optimum"] * (1 + 1e-6)).all()
    assert (solved["policy_cost"] >= solved["optimum"] * (1 - 1e-6)).all()
    assert (solved.loc[solved["method"] == "extensive", "gap"] < 1e-4).all()


def test_a_result_says_how_to_repeat_it(results):
    record = json.loads(next(results.glob("runs/set4/extSDDiP-II-2-G3/*.json")).read_text())
    job = record["job"]
    instance = suls.read_instance(results / f"instances/set4/{job['instance']}.csv")
    again = suls.solve(instance, job["method"], G=job["G"], seed=job["seed"], **job["settings"])
    assert again.upper_bound == record["result"]["upper_bound"]
    assert {"suls", "python", "numpy", "highspy"} <= record["provenance"]["versions"].keys()


@pytest.mark.parametrize("name", TABLES)
def test_each_table_holds_the_figures_of_its_runs(results, name):
    runs = pd.read_csv(results / "runs.csv").replace({"extensive": "HiGHS"})
    number = int(name[-2:])
    runs = runs[runs["set"] == ("set20" if number == 14 else f"set{(number - 6) % 4 + 1}")]
    left_out = "-II-|SDDiP-1" if number < 10 else "-I-"
    runs = runs[~runs["method"].str.contains(left_out)].sort_values(["realizations", "G", "method"])
    expected = [
        (run.method, *(f"{value:.2f}" if run.gap >= 0 else "–" for value in (run.gap, run.seconds)))
        for run in runs.itertuples()
    ]
    for suffix, separator in (("tabular.tex", "&"), ("md", "|")):
        lines = (results / f"tables/{name}.{suffix}").read_text().splitlines()
        cells = [line.rstrip("|").split(separator) for line in lines if separator in line]
        found = [tuple(map(str.strip, line[-5:-2])) for line in cells][1 + (suffix == "md") :]
        found = [
            (name.rstrip("‡§ ").removesuffix(r" \textdaggerdbl{}"), *rest) for name, *rest in found
        ]
        assert [line[:2] for line in found] == [line[:2] for line in expected]
        for (*_, shown), (*_, seconds) in zip(found, expected, strict=True):
            assert shown == seconds or abs(float(shown) - float(seconds)) < 0.011


def test_captions_say_what_is_a_budget_and_what_could_not_run(results):
    table = (results / "tables/table_14.md").read_text()
    assert "† An iteration budget, not a result" in table
    assert "| 93† |" in table
    assert "HiGHS solves the extensive form, limited to 60 s" in table
    assert "1,743,392,200 nodes do not fit" in table


def test_the_report_needs_no_other_file(results):
    page = (results / "report.html").read_text()
    assert "undecided" not in page
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 7
    assert page.index("one instance a row, and the paper’s are means") < page.index(
        "paper’s claims"
    )
    assert not re.search(r'href="[^#]|<script|<link', page)
    assert all(f"Table {number}." in page for number in range(6, 15))
    assert len(list(results.glob("figures/*.pdf"))) == 5
    compared = pd.read_csv(results / "comparison.csv").set_index(["set", "method"]).sort_index()
    assert compared.loc[("set20", "SDDiP"), "published_gap"].item() == 24.23


def records_alone(results, folder, names=RECORDS):
    for name in names:
        shutil.copy(results / name, folder)


def test_the_records_alone_give_the_same_report(results, tmp_path):
    records_alone(results, tmp_path)
    assert run_suls("report", tmp_path).returncode == 0
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(made) == len(RECORDS) + 3 * len(TABLES) + 10 + 6 + can_typeset()
    for name in made:
        # The workflow's page also has Example 1, and a PDF holds the time at which it was made.
        if name.name not in ("report.html", "reproduction.pdf"):
            assert (tmp_path / name).read_bytes() == (results / name).read_bytes(), name


def test_a_report_follows_its_config_and_says_what_it_lacks(results, tmp_path):
    records_alone(results, tmp_path, ["runs.csv"])
    config = yaml.safe_load((results / "config.yaml").read_text()) | {"archive": "gone"}
    config["tables"]["table_07"] |= {"caption": "Another", "columns": ["shortfall"]}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    done = run_suls("report", tmp_path)
    for text in (done.stdout, (tmp_path / "report.html").read_text()):
        assert "There is no history.csv" in text
        assert "workbooks are not in gone" in text
    table = (tmp_path / "tables/table_07.md").read_text()
    assert "Another on Set 2" in table
    assert "| Method | Shortfall |\n" in table


def test_example_1_is_part_of_the_report(results):
    assert "(2,2) & 38 & 585 & 13 & 2" in (results / "example_1/table_05.tex").read_text()
    assert "| 682.185 − 8.237 s |" in (results / "example_1/example_1.md").read_text()
    assert len(list(results.glob("example_1/figure_[12].*"))) == 4


def test_a_table_of_the_article_reuses_the_runs_that_it_shares(copy):
    article = yaml.safe_load((ROOT / "config/article.yaml").read_text())
    assert planned(copy, article, "table_04") == {
        *(f"runs/set4/extSDDiP-I_II-{level}-G3/S5-b1-R2-g2-f200-1.json" for level in range(3)),
        *(f"tables/table_04.{suffix}" for suffix in SUFFIXES),
        *RECORDS,
    }


@pytest.mark.skipif(not HAS_TEX, reason="no TeX")
def test_the_tables_compile(results):
    text = subprocess.check_output(["pdftotext", results / "tables.pdf", "-"], text=True)
    assert re.findall(r"Table (\d+):", text) == [str(number) for number in range(6, 15)]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no TeX")
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_the_papers_tables_fit_a_page(tmp_path, columns):
    inputs = "".join(rf"\input{{{path}}}\clearpage" for path in REFERENCE_TABLES)
    opening = rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "all.tex").write_text(rf"{opening}{inputs}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all"]
    assert len(REFERENCE_TABLES) == 9
    assert "Overfull" not in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_nothing_is_due_with_or_without_snakemakes_records(copy):
    assert "Nothing to be done" in run_workflow(copy, {}, "report")
    shutil.rmtree(copy / ".snakemake")
    assert planned(copy, {}, "report") == set()
    overlay = {"tables": {"table_06": {"caption": "Another"}}, "skip_methods": ["SDDiP-1"]}
    assert planned(copy, overlay) == ALL_TABLES | RECORDS, "with no target, the tables are made"


def test_losing_logs_and_instances_solves_nothing_but_the_pdf_notices_a_lost_result(copy):
    for name in ("logs", "instances"):
        shutil.rmtree(copy / "results/tiny" / name)
    (copy / "results/tiny/tables.pdf").touch()
    lost = next(copy.glob("results/tiny/runs/set3/SDDiP/*.json"))
    lost.unlink()
    outputs = planned(copy, {}, "set2", "pdf") - RECORDS - {"tables.pdf"}
    outputs.remove(f"runs/set3/SDDiP/{lost.name}")
    assert {path.split("/")[0] for path in outputs} == {"instances", "tables"}


def test_snakemakes_report_holds_the_tables_and_figures(copy):
    run_workflow(copy, {}, "--report", "snakemake.html")
    page = (copy / "snakemake.html").read_text()
    assert all(f"{name}.tex" in page for name in TABLES)
    assert "gap_against_g.svg" in page


def test_forcing_a_set_reruns_it_and_its_tables_alone_as_another_seed_does(copy, results):
    own = {str(path.relative_to(results)) for path in results.glob("[ir]*/set2/**/*.*")}
    tables = {f"tables/table_{n}.{suffix}" for n in ("07", "11") for suffix in SUFFIXES}
    assert planned(copy, {}, "set2", "-F") == own | tables | RECORDS
    shutil.rmtree(copy / ".snakemake")
    assert planned(copy, {"seed": 7}, "set2") == own | tables | RECORDS


def test_a_change_reruns_what_depends_on_it_and_the_dry_run_says_why(copy):
    override = {"set": "set3", "method": "SDDiP-1", "settings": {"max_iterations": 7}}
    overlay = {"overrides": [override], "tables": {"table_06": {"caption": "Another"}}}
    deleted = next(copy.glob("results/tiny/runs/set2/SDDiP/*.json"))
    deleted.unlink()
    output = dry_run(copy, overlay, "tables")
    solved = {"runs/set3/SDDiP-1/S4-b2-R2-g2-f200-1.json", f"runs/set2/SDDiP/{deleted.name}"}
    assert outputs_in(output) == solved | RECORDS | ALL_TABLES
    assert "reason: its setting max_iterations changed" in output
    assert "Forced" not in output
    output = run_workflow(copy, overlay, "tables", "--dry-run")
    for line in (
        "1 solve_run: its setting max_iterations changed",
        "1 solve_run: output files have to be generated",
        "write_table: its config or runs changed",
    ):
        assert line in output


def test_a_table_leaves_a_current_list_of_the_runs_that_are_done(copy):
    results = copy / "results/tiny"
    before = pd.read_csv(results / "runs.csv")
    overlay = {"overrides": [{"method": "SDDiP", "settings": {"max_iterations": 2}}]}
    run_workflow(copy, overlay, "table_07")
    after = pd.read_csv(results / "runs.csv")
    is_sddip = after["method"] == "SDDiP"
    assert after.loc[is_sddip, ["set", "iterations"]].to_numpy().tolist() == [["set2", 2]]
    assert (~is_sddip).sum() == (before["method"] != "SDDiP").sum()
    assert planned(copy, overlay, "table_07") == set()


def test_touch_renews_dates_and_cannot_pass_off_an_outdated_result(copy):
    next(copy.glob("results/tiny/runs/set2/SDDiP/*.json")).touch()
    shutil.rmtree(copy / ".snakemake")
    run_workflow(copy, {}, "tables", "--touch")
    assert planned(copy, {}, "tables") == set()
    output = run_workflow(copy, {"seed": 7}, "tables", "--touch", succeeds=False)
    assert "--touch does not apply" in output


def test_a_damaged_result_is_named_and_can_be_redone(copy):
    path = next(copy.glob("results/tiny/runs/set2/SDDiP/*.json"))
    path.write_text(path.read_text()[:90])
    output = run_workflow(copy, {}, "table_07", succeeds=False)
    assert f"{path.relative_to(copy)}: is damaged; delete it and run the workflow again" in output
    path.unlink()
    run_workflow(copy, {}, "table_07")
    assert "SDDiP" in (copy / "results/tiny/tables/table_07.md").read_text()


def test_an_invalid_bound_fails_loudly(copy):
    path = next(copy.glob("results/tiny/runs/set2/SDDiP/*.json"))
    record = json.loads(path.read_text())
    record["result"]["lower_bound"] = record["result"]["policy_cost"] * 1.00001
    path.write_text(json.dumps(record))
    assert "INVALID BOUNDS in 1 run" in run_workflow(copy, {}, "table_07", succeeds=False)
    assert not (copy / "results/tiny/tables/table_07.tex").exists()


def test_a_bad_config_leaves_results_alone(copy):
    def snapshot():
        return {path: path.stat().st_mtime_ns for path in copy.glob("results/**/*")}

    before = snapshot()
    output = run_workflow(copy, {"sead": 1}, "tables", succeeds=False)
    assert "own.yaml: unknown key 'sead'; did you mean 'seed'?" in output
    assert "Traceback" not in output
    assert snapshot() == before
