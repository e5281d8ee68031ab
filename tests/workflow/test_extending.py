import shutil
import subprocess
import unicodedata

import pandas as pd
import pyscipopt
import pytest
import yaml
from support import EXAMPLES, ROOT, one_table, run_suls, run_workflow

import suls
from suls.experiment.job.solve_run import solve_run
from suls.experiment.records import Records
from suls.experiment.runs import read_runs
from suls.report.figures.sensitivity import points

HOSTILE = "a_b 50% & #1 ${x} \\y <i> 'q' \"é\" ; touch pwned"


def test_the_worked_examples(tmp_path):
    run_suls("examples", cwd=tmp_path)
    overlay = {"sets": {"set1": {"stages": 4, "realizations": [2]}}}
    for name in ("own_instances", "own_table", "own_cuts", "own_method"):
        for key, value in yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text()).items():
            overlay[key] = overlay.get(key, {}) | value if isinstance(value, dict) else value
    run_workflow(tmp_path, overlay, "plant_table", "both_phases", "rivals", "families")

    def rows(name):
        lines = (tmp_path / f"results/own_method/tables/{name}.md").read_text().splitlines()
        return [line.split(" | ")[3] for line in lines[4:]], lines[0]

    assert rows("plant_table")[0] == ["SDDiP", "extSDDiP-I/II-2", "HiGHS"]
    assert "our two plants (Σ = 4, R = 3, b = 1). Means over 2 instances" in rows("plant_table")[1]
    assert rows("both_phases")[0] == ["extSDDiP-I/II-1"] * 2
    assert rows("rivals")[0] == ["SDDiP", "extSDDiP-I-1", "Cover-3"]
    assert rows("families")[0] == ["extSDDiP-I-2", "extSDDiP-ReLU", "Lines"]


def test_beyond_the_paper_and_the_library(tmp_path):
    overlay = yaml.safe_load((ROOT / "config/beyond.yaml").read_text())
    overlay["tables"]["proven_gap"]["set"] = ["set2", "set4"]
    overlay["overrides"] = [{"method": "SDDiP", "settings": {"max_iterations": 2}}]
    run_workflow(tmp_path, overlay, "report", "library")

    results = tmp_path / "results/beyond"
    caption, *lines = (results / "tables/proven_gap.md").read_text().splitlines()
    assert "on Set 2 and Set 4" in caption
    cells = [line.split(" | ")[5:7] for line in lines[3:]]
    assert [float(gap) <= 0.1 for _, gap in cells] == ["*" not in name for name, _ in cells]
    assert [name for name, _ in cells if "*" in name] == ["SDDiP \\*"] * 2
    index = pd.read_csv(results / "library/index.csv")
    assert index["set"].tolist() == ["set2", "set4"]
    for line in index.itertuples():
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(results / "library" / line.smps))
        model.optimize()
        assert model.getObjVal() == pytest.approx(line.optimum)
        assert (results / "library" / line.sof).exists()


def test_text_stays_text(tmp_path):
    folder = tmp_path / HOSTILE
    folder.mkdir()
    for name in (f"={HOSTILE}", "[a]", "工場"):
        shutil.copy(EXAMPLES / "plan.csv", folder / f"{name}.csv")
    (tmp_path / "mine.py").write_text("import suls\nf = lambda i, seed, text: suls.solve(i)\n")
    method = f"=../../../{HOSTILE}"
    overlay = one_table(["SDDiP", method])
    overlay["tables"]["table_07"] |= {"set": "odd", "caption": HOSTILE, "by": ["instance"]}
    overlay["sets"] = {"odd": {"folder": HOSTILE, "title": HOSTILE}}
    overlay["methods"] = {method: {"function": "mine:f", "options": {"text": HOSTILE}}}
    with_pdf = shutil.which("pdflatex") and shutil.which("pdftotext")
    run_workflow(tmp_path, overlay, "report", *["pdf"] * bool(with_pdf))

    results = tmp_path / "results/tiny"
    names = {path.name for path in tmp_path.iterdir()} - {"__pycache__"}
    assert names == {HOSTILE, "mine.py", "own.yaml", "results", ".snakemake"}
    assert pd.read_csv(results / "runs.csv")["method"].unique().tolist() == ["SDDiP", f"'{method}"]
    assert read_runs(results / "runs.csv")["method"].unique().tolist() == ["SDDiP", method]
    page = (results / "report.html").read_text()
    assert "\\y &lt;i&gt;" in page
    assert "\\y <i>" not in page
    if with_pdf:
        text = subprocess.check_output(["pdftotext", results / "tables.pdf", "-"], text=True)
        text = " ".join(unicodedata.normalize("NFC", text).split())
        assert f"Table 7: {HOSTILE} on" in text
        assert "[a].csv" in text
        assert "[U+5DE5][U+5834].csv" in text
        fonts = subprocess.check_output(["pdffonts", results / "tables.pdf"], text=True)
        assert "Type 3" not in fonts


def test_the_paper_protocol_with_its_clocks_scaled_down(tmp_path):
    overlay = yaml.safe_load((ROOT / "config/paper.yaml").read_text())
    overlay |= one_table(["SDDiP", "extSDDiP-I/II-2", "extensive"], experiment="tiny")
    overlay["sets"] = {"set2": {"stages": 6, "realizations": [10]}}
    overlay["settings"] = {"time_limit": 2, "evaluation_time_limit": 1}
    overlay["extensive"] = {"time_limit": 2}
    run_workflow(tmp_path, overlay, "tables")

    runs = pd.read_csv(tmp_path / "results/tiny/runs.csv")
    assert set(runs["stop_reason"]) == {"time_limit"}
    assert runs["engine"].tolist()[:2] == ["milp", "milp"]
    assert runs["lower_bound"][:2].between(0, runs["optimum"][0]).all()
    assert (
        "ended by their limit of 2 s" in (tmp_path / "results/tiny/tables/table_07.md").read_text()
    )


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("3", "must return a suls.Result"),
        ("suls.Result(lower_bound=1e999)", "returned inf"),
        ("suls.Result(lower_bound='12')", "lower_bound must be a number or None, not '12'"),
        ("suls.Result(upper_bound='12', detail='x')", "returned '12' as upper_bound"),
        ("suls.Result(iterations=2.5)", "give a whole number"),
        ("suls.Result(detail=[1])", "must return text as detail"),
        ("suls.Result(history=[(1, 2)])", "each entry of its history"),
    ],
)
def test_a_method_that_returns_nonsense_is_told_so(tmp_path, monkeypatch, returned, message):
    module = f"nonsense{abs(hash(returned))}"
    (tmp_path / f"{module}.py").write_text(f"import suls\nf = lambda i, seed: {returned}\n")
    monkeypatch.syspath_prepend(tmp_path)
    job = {"function": f"{module}:f", "seed": 0, "settings": {}}
    with pytest.raises(suls.InputError, match=message):
        solve_run(job, {"stages": 2, "realizations": 2}, tmp_path / "out.json")


def test_from_hooks_to_a_table_and_its_figures(tmp_path):
    run_suls("examples", cwd=tmp_path)
    (tmp_path / "rules.py").write_text("after = lambda history, count: len(history) >= count\n")
    overlay = yaml.safe_load((EXAMPLES / "own_inequalities.yaml").read_text())
    overlay["instances"] |= {"setup_ratios": [100, 400], "replicates": 1}
    overlay["methods"]["Pairs"] |= {"stop": "rules:after", "options": {"count": 3}}
    overlay["tables"]["pairs"]["methods"] = ["Pairs"]
    results = "results/own_inequalities"
    run_workflow(tmp_path, overlay, "pairs", f"{results}/figures/pairs_by_share.pdf")

    table = (tmp_path / results / "tables/pairs.md").read_text().replace("\\", "")
    assert "the inequalities of best_pairs, the stopping rule after and share 0.25." in table
    assert "The stopping rule of Pairs-1 ended 2 of 2 runs" in table
    drawn = [point.cell.text for point in points(Records(tmp_path / results), "pairs", "share")]
    assert drawn == [line.split(" | ")[-3] for line in table.splitlines()[4:]]
    assert (tmp_path / results / "figures/pairs_by_setup_ratio.svg").exists()
