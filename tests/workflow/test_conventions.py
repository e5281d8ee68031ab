"""What Snakemake's users expect of any workflow."""

import os
import re
import shutil
import subprocess
import sys
import tarfile

import jsonschema
import pytest
import yaml
from support import EXAMPLES, ROOT, one_table, run_workflow

from suls.experiment.plan.schema import config_schema
from suls.experiment.scheduling.launch import job_python
from suls.machine import job_memory_mb

MODULE = """
from suls import bundle

module lot_sizing:
    snakefile: str(bundle.ROOT / "Snakefile")
    config: {overlay}
    {prefix}

use rule * from lot_sizing as suls_*

rule count:
    default_target: True
    input: "results/mine/tables/table_07.md"
    output: "count.txt"
    shell: "grep -c SDDiP {{input}} > {{output}}"
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_another_workflow_imports_this_one_with_only_an_overlay(tmp_path):
    def run(seed, prefix=""):
        instances = {"replicates": 1, "production_ratios": [2], "setup_ratios": [200]}
        overlay = one_table(["extSDDiP-I-0"], experiment="mine", instances=instances, seed=seed)
        overlay["sets"] = {"set2": {"stages": 3, "realizations": [2], "G": [2]}}
        (tmp_path / "Snakefile").write_text(MODULE.format(overlay=overlay, prefix=prefix))
        return snakemake(tmp_path, *["--dry-run"] * (seed > 1))

    done = run(1)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "count.txt").read_text() == "1\n"
    assert re.search(r"suls_solve_run +2", run(2).stdout)
    assert "takes no prefix" in run(2, 'prefix: "elsewhere"').stderr


@pytest.mark.parametrize("wrong", ["settings:max_iterations=5", "settings.max_iterations=5"])
def test_a_nested_config_value_is_shown_its_spelling(wrong):
    done = snakemake(ROOT, "--dry-run", "--config", wrong)
    assert done.returncode
    assert "write 'settings={max_iterations: 5}'" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("arguments", "budget"),
    [
        (["--profile", "mine"], 777),
        (["--resources", "disk_mb=500"], job_memory_mb()),
        (["--profile", "mine", "--resources", "mem_mb=888"], 888),
    ],
)
def test_the_memory_budget_is_the_users_or_else_the_machines(tmp_path, arguments, budget):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/config.yaml").write_text("resources:\n  mem_mb: 777\n")
    overlay = one_table(["SDDiP"])
    target = "results/tiny/runs/set2/exact/S4-b1-R3-g2-f200-1.json"
    output = run_workflow(tmp_path, overlay, target, *arguments, "--verbose")
    assert re.search(rf"Resources before job selection: .*'mem_mb': {budget}\b", output)


def test_a_mistyped_profile_is_refused(tmp_path):
    output = run_workflow(
        tmp_path, {}, "-n", "--workflow-profile", "profiles/slrum", succeeds=False
    )
    assert "profiles/slrum: there is no such profile" in output
    for name in ("none", "default", "profiles/default"):
        arguments = ["-n", "example_1", "--directory", tmp_path, "--workflow-profile", name]
        assert snakemake(ROOT, *arguments).returncode == 0


def test_an_archive_needs_no_conda(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    run_workflow(tmp_path, {}, "example_1", "--archive", "all.tar")
    with tarfile.open(tmp_path / "all.tar") as archive:
        assert "config/tiny.yaml" in archive.getnames()


def test_the_schema_is_the_models_and_takes_every_shipped_config():
    shipped = (ROOT / "workflow/schemas/config.schema.json").read_text()
    assert shipped == config_schema(), "run tools/write_schema.py"
    schema = yaml.safe_load(shipped)
    for path in [*ROOT.glob("config/*.yaml"), *EXAMPLES.glob("*.yaml")]:
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    jsonschema.validate({"tables": {"table_06": None}}, schema)
    for wrong in ({"sead": 1}, {"settings": {"engin": "dp"}}, {"extensive": {"time_limit": "x"}}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


def test_the_conda_environment_follows_the_pins():
    pins = yaml.safe_load((ROOT / "workflow/envs/jobs.yaml").read_text())["dependencies"][-1]["pip"]
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    assert set(pins) < {line.partition(";")[0] for line in lines}


def test_a_conda_job_is_lent_this_suls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}")
    command = f"{job_python(under_conda=True)} -S -c 'import suls.bundle as b; print(b.ROOT)'"
    assert subprocess.check_output(command, shell=True, text=True).strip() == str(ROOT)


def test_the_docs_show_the_true_rule_graph(tmp_path):
    # Without TeX the target `report` leaves its PDF out, so that is asked for by name.
    targets = ["report", "pdf", "typeset_reproduction"]
    graph = run_workflow(tmp_path, {}, *targets, "--rulegraph", "mermaid-js")
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", graph)}
    shown = re.findall(r"(\w+) --> (\w+)", (ROOT / "docs/workflow.md").read_text())
    assert set(shown) == {edge for edge in edges if edge[1] not in ("report", "pdf")}


def test_a_table_cannot_take_the_name_of_a_rule(tmp_path):
    overlay = {"tables": {"write_reproduction": {"set": "set2", "methods": ["exact"]}}}
    output = run_workflow(tmp_path, overlay, "--dry-run", succeeds=False)
    assert output.strip().endswith("is a target of the workflow already; rename yours")
