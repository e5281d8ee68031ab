"""The shipped study on a model of one's own, on tiny trees."""

import json
import shutil
import subprocess

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, make_plan, run_shipped, run_suls

import suls
from suls.experiment.gather import contradictions
from suls.experiment.scheduling.launch import with_typed_parameters

pytestmark = pytest.mark.xdist_group("models")
STUDY = yaml.safe_load((EXAMPLES / "shared_machine.yaml").read_text())
OPTIMUM = 401.625  # Of two items on four stages with two outcomes.
TINY = {
    "settings": {"max_iterations": 3},
    "instances": {"replicates": 1},
    "sets": {
        "machine": {"parameters": {"items": [1, 2], "stages": [4], "realizations": [2]}, "G": [2]}
    },
    "tables": {
        "equal_clocks": {"methods": ["SDDiP", "Phase-I-paths", "extensive"]},
        "default_method": {"G": [1], "methods": ["extSDDiP-I/ReLU"]},
    },
}
CONFIGS = "--configfile", "examples/shared_machine.yaml", "tiny.yaml"


def workflow(folder, *arguments):
    return run_shipped(folder, *arguments, *CONFIGS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    run_suls("examples", cwd=folder)
    (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY, sort_keys=False))
    workflow(folder, "report", *["pdf"] * bool(shutil.which("pdflatex")))
    return folder


@pytest.fixture
def runs(folder):
    return pd.read_csv(folder / "results/shared_machine/runs.csv")


def test_every_bound_brackets_the_optimum(runs):
    two = runs[[json.loads(text)["items"] == 2 for text in runs["parameters"]]].set_index("method")
    assert list(two.index) == ["SDDiP", "Phase-I-paths", "extensive", "extSDDiP-I/ReLU"]
    assert (two["lower_bound"] <= OPTIMUM + 1e-6).all()
    assert (two["policy_cost"] >= OPTIMUM - 1e-6).all()
    assert two.loc["extensive", "lower_bound"] == pytest.approx(OPTIMUM)
    assert (two["inequalities"] > 0).tolist() == [False, True, False, False]
    assert runs["optimum"].isna().all()


def test_the_table_has_a_column_for_each_parameter_and_is_made_again(folder, runs, tmp_path):
    results = folder / "results/shared_machine"
    table = (results / "tables/equal_clocks.md").read_text()
    assert "| items | stages | realizations |" in table
    assert all(f"{bound:.2f}" in table for bound in runs["lower_bound"][:6])
    for name in ("runs.csv", "config.yaml"):
        shutil.copy(results / name, tmp_path)
    assert run_suls("report", tmp_path).returncode == 0
    assert (tmp_path / "tables/equal_clocks.md").read_text() == table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_table_compiles(folder):
    pdf = folder / "results/shared_machine/tables.pdf"
    assert "Phase-I-paths" in subprocess.check_output(["pdftotext", pdf, "-"], text=True)


def test_an_edit_of_the_module_makes_its_runs_stale(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy", symlinks=True)
    module = copy / "examples/shared_machine.py"
    module.write_text(module.read_text().replace("= 40, 30", "= 40, 31"))
    assert ["solve_run", "8"] in map(str.split, workflow(copy, "-n", "tables").splitlines())


def test_a_job_asks_for_a_core_for_each_thread(folder):
    flags = "-n", "default_method", "--quiet", "host", "--config", "settings={threads: 2}"
    assert workflow(folder, *flags).count("threads: 2\n") == 2


def test_parameters_on_the_command_line_are_those_of_a_file(folder):
    same = "sets={machine: {parameters: {items: [1, 2], stages: 4}}}"
    assert "Nothing to be done" in workflow(folder, "-n", "tables", "--config", same)


def test_only_parameters_from_the_command_line_change_their_type():
    flagged = {"title": "1", "parameters": {"late": ["false", "2.5", "a: ["]}}
    given = flagged | {"parameters": flagged["parameters"] | {"code": "7"}}
    assert with_typed_parameters(given, flagged) == {
        "title": "1",
        "parameters": {"late": [False, 2.5, "a: ["], "code": "7"},
    }


def test_a_column_that_needs_the_optimum_is_refused_at_once():
    with pytest.raises(suls.InputError, match=r"shortfall.*optimum"):
        make_plan(
            **STUDY
            | {"tables": {"t": STUDY["tables"]["equal_clocks"] | {"columns": ["shortfall"]}}}
        )


def test_bounds_of_two_methods_may_not_contradict_each_other(runs):
    assert contradictions(runs) == []
    runs.loc[runs["method"] == "SDDiP", "lower_bound"] = OPTIMUM + 0.1
    assert all("of SDDiP exceeds the cost" in fault for fault in contradictions(runs))
    assert len(contradictions(runs)) == 2


def test_one_run_on_the_command_line(command):
    command("examples")
    flags = ["solve", "--model", "examples.shared_machine:build", "--parameter", "stages=4"]
    flags += ["--parameter", "realizations=2", "-G", 2]
    answer = json.loads(command(*flags, "--json", "--follow", "0,1,0,1").out)
    assert answer["policy_cost"] == pytest.approx(OPTIMUM, rel=1e-4)
    assert [line["stage"] for line in answer["plan"]] == [0, 1, 2, 3]
    assert "is for lot-sizing" in command(*flags, "--capacity", 3, status=2).err
    assert "'colour'" in command(*flags, "--parameter", "colour=red", status=2).err
