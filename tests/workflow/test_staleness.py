"""Nothing stale passes as current, however and whenever the code was edited."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, one_table, run_suls, run_workflow

HOOK = "import suls\nimport helper\nf = lambda i, seed: suls.Result(policy_cost=helper.COST + {})\n"


def study(function="hooks:f", **changes):
    overlay = one_table(["F"], methods={"F": {"function": function}}, **changes)
    overlay["tables"]["table_07"]["columns"] = ["policy_cost"]
    return overlay


def table(folder):
    return (folder / "results/tiny/tables/table_07.md").read_text()


def test_an_edit_of_a_copied_example_or_of_what_it_imports_takes_effect(tmp_path):
    run_suls("examples", cwd=tmp_path)
    hook, overlay = tmp_path / "examples/own_method.py", study("examples.own_method:f")

    def run_with(cost, more, *flags):
        (tmp_path / "helper.py").write_text(f"COST = {cost}\n")
        hook.write_text(HOOK.format(more))
        run_workflow(tmp_path, overlay, "table_07", *flags)
        return table(tmp_path)

    assert "100,001.00" in run_with(100_000, 1)
    assert "100,002.00" in run_with(100_000, 2)
    assert "200,002.00" in run_with(200_000, 2)
    kept = run_with(300_000, 3, "--rerun-triggers", "mtime", "params")
    assert "200,002.00" in kept
    assert "1 of 1 runs were kept from an earlier version of the code" in kept


def test_an_edit_that_is_undone_after_the_campaign_leaves_no_trace(tmp_path):
    (tmp_path / "hooks.py").write_text(
        "import pathlib, suls\n"
        "def f(instance, seed):\n"
        "    if pathlib.Path('edit').exists():\n"
        "        pathlib.Path('edit').replace('hooks.py')\n"
        "    return suls.Result(policy_cost=100000)\n"
    )
    original = (tmp_path / "hooks.py").read_text()
    (tmp_path / "edit").write_text(original.replace("100000", "400000"))
    overlay = study(instances={"replicates": 2})
    run_workflow(tmp_path, overlay, "table_07", cores=1, succeeds=False)
    (tmp_path / "hooks.py").write_text(original)
    run_workflow(tmp_path, overlay, "table_07")
    assert "| 100,000.00 |" in table(tmp_path)
    assert len((tmp_path / "results/tiny/runs.csv").read_text().splitlines()) == 3


def test_a_file_whose_script_was_killed_is_made_again(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "if any(word.endswith('write_config.py') for word in sys.orig_argv):\n"
        "    os.killpg(0, 9)\n"
    )

    def run(caption, **options):
        overlay = {"tables": {"table_07": {"caption": caption}}}
        run_workflow(tmp_path, overlay, "results/tiny/config.yaml", **options)

    run("OLD")
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
        run("NEW", succeeds=False)
    run("NEW")
    assert "caption: NEW" in (tmp_path / "results/tiny/config.yaml").read_text()


JOB = """
import json, pathlib, subprocess, sys
from suls import bundle
from suls.experiment.digests import sources
from suls.experiment.scheduling.launch import job_variables

job = {"method": "exact", "G": None, "function": None, "seed": 0, "settings": {}}
variables, job["code"] = job_variables(), sources.solver_code()
with (bundle.PACKAGE / sys.argv[1]).open("a") as stream:
    stream.write(sys.argv[2])
words = [bundle.ROOT / "scripts/solve_run.py", json.dumps(job), '{"stages": 2, "realizations": 2}']
subprocess.run(["env", *variables.split(), sys.executable, *words, "out.json"], check=True)
print(job["code"])
"""


@pytest.mark.parametrize(
    ("edit", "is_same"), [("EDITED = True\n", False), ("# A comment.\n", True)]
)
def test_a_result_records_our_code_as_it_ran(tmp_path, edit, is_same):
    for folder in ("src", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    command = [sys.executable, "-c", JOB, "paper/exact/__init__.py", edit]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    planned = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()[-1]
    recorded = json.loads((tmp_path / "out.json").read_text())["job"]["code"]
    assert (recorded == planned) == is_same
