"""The shipped study of a cut on a model, and a folder of model files, both made tiny."""

import gzip
import shutil
import subprocess

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, make_plan, run_shipped, run_suls

import suls
from suls.experiment.gather import bound_fault, contradictions
from suls.experiment.records import Records

pytestmark = pytest.mark.xdist_group("model_study")
TINY = {
    "repetitions": 2,
    "settings": {"max_iterations": 3, "time_limit": None},
    "sets": {
        "machine": {"parameters": {"stages": [3]}, "test_scenarios": 8},
        "files": {"folder": "files"},
    },
    "tables": {
        "of_files": {"set": "files", "methods": ["SDDP", "extensive"]},
    },
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model_study")
    run_suls("examples", cwd=folder)
    (folder / "files").mkdir()
    packed = gzip.compress((EXAMPLES / "bakery.sof.json").read_bytes())
    (folder / "files/bakery.sof.json.gz").write_bytes(packed)
    (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY, sort_keys=False))
    run_shipped(folder, "report", "--configfile", "examples/model_study.yaml", "tiny.yaml")
    return folder


@pytest.fixture
def results(folder):
    return folder / "results/model_study"


def test_every_method_meets_the_same_test_scenarios(folder, results, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    from examples.model_study import build, unseen

    runs = pd.read_csv(results / "runs.csv").query("method == 'SDDP' and set == 'machine'")
    for run in runs.itertuples():
        policy = suls.solve(build(1, stages=3), "SDDP", seed=run.seed, max_iterations=3).policy
        costs = policy.simulate(8, seed=1, model=unseen(1, stages=3))
        assert run.test_mean == pytest.approx(costs.mean())
        assert run.test_margin == pytest.approx(2.3646 * costs.std(ddof=1) / 8**0.5, rel=1e-4)
    cell = f"{runs['test_mean'].mean():.2f} ± {runs['test_margin'].mean():.2f}"
    assert cell in (results / "tables/rivals.md").read_text()


def test_a_study_has_none_of_the_paper_s_files(results, tmp_path):
    ours = {"config.yaml", "figures", "history.csv", "report.html", "runs.csv", "tables"}
    assert {path.name for path in results.iterdir()} == ours | {".lock", "logs", "runs"}
    for name in ("runs.csv", "history.csv", "config.yaml"):
        shutil.copy(results / name, tmp_path)
    assert run_suls("report", tmp_path).returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == ours
    for table in ("rivals.md", "of_files.md"):
        assert (tmp_path / "tables" / table).read_text() == (results / "tables" / table).read_text()


def test_a_file_s_table_has_its_profits_and_its_validation_scenarios(results):
    table = (results / "tables/of_files.md").read_text()
    assert "| Test profit |" in table
    assert "| bakery.sof.json.gz |" in table
    assert "65.00 ± 107.57" in table
    assert "HiGHS has no test profit: its plan has no rule" in table
    runs = Records(results).runs_with_history.query("set == 'files'")
    assert {entry.upper_bound >= 78 for history in runs["history"] for entry in history} == {True}
    assert contradictions(runs) == []
    assert "exceeds the upper bound 70" in contradictions(runs.assign(upper_bound=70.0))[0]
    assert "exceeds" in bound_fault({"sense": "max", "upper_bound": 70.0, "policy_cost": 78.0})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_document_compiles(folder):
    command = ["pdflatex", "-halt-on-error", "examples/model_study.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert "Flatter" in subprocess.check_output(
        ["pdftotext", folder / "model_study.pdf", "-"], text=True
    )


def test_a_folder_holds_one_kind_of_file(tmp_path):
    for name in ("bakery.sof.json", "plan.csv"):
        shutil.copy(EXAMPLES / name, tmp_path)
    with pytest.raises(suls.InputError, match="holds both a model"):
        make_plan(
            paper_tables=False,
            sets={"mixed": {"folder": str(tmp_path)}},
            tables={"own": {"set": "mixed", "methods": ["SDDP"]}},
        )
