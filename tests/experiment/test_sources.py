"""An edit reruns every job that uses the file, and an edit of a report solves nothing again."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from support import EXAMPLES, ROOT, jobs, make_plan

import suls
from suls import bundle
from suls.experiment.digests import sources
from suls.experiment.digests.code_digest import code_digest
from suls.experiment.plan import cases

REPORTS = {"reports"}
EVERYTHING = {"exact", "workbook", "dp", "reports"}
USERS = {
    "src/suls/cli/main.py": set(),
    "src/suls/report/paper/claims.py": REPORTS,
    "src/suls/formats/text/spellings.py": REPORTS,
    "scripts/write_table.py": REPORTS,
    "workflow/templates/wording.j2": REPORTS,
    "config/published.csv": REPORTS,
    "scripts/solve_run.py": EVERYTHING,
    "src/suls/clock.py": EVERYTHING,
    "src/suls/experiment/job/solve_run.py": EVERYTHING,
    "src/suls/sddip/cuts/lagrangian.py": EVERYTHING,
}


def forget():
    sources.solver_code.cache_clear()
    sources.all_code.cache_clear()


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("src", "scripts", "config", "workflow", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*"))
    for name in ("ROOT", "PACKAGE", "CONFIG", "TEMPLATES"):
        monkeypatch.setattr(bundle, name, tmp_path / getattr(bundle, name).relative_to(ROOT))
    workbook = openpyxl.Workbook()
    for line in (EXAMPLES / "example1.csv").read_text().splitlines():
        workbook.active.append(line.split(","))
    (tmp_path / "own").mkdir()
    workbook.save(tmp_path / "own/plan.xlsx")
    yield tmp_path
    forget()


def digests(checkout):
    """All that decides whether a job of each kind runs again."""
    forget()
    plan = make_plan(
        "tiny",
        sets={"own": {"folder": str(checkout / "own")}},
        tables={"own_table": {"set": "own", "methods": ["SDDiP"]}},
    )
    rows = {"exact": "set2/exact", "workbook": "own/exact", "dp": "set2/SDDiP"}
    by_row = {key.rpartition("/")[0]: job for key, job in jobs(plan).items()}
    return {kind: by_row[row] for kind, row in rows.items()} | {"reports": sources.all_code()}


def test_an_edit_of_one_file(checkout, monkeypatch):
    """Parsing takes the time, so here a file's bytes stand for its code."""
    monkeypatch.setattr(f"{code_digest.__module__}.code_digest", lambda path: path.read_text())
    before, found = digests(checkout), {}
    for edited in USERS:
        (checkout / edited).write_text((checkout / edited).read_text() + "\n")
        after = digests(checkout)
        found[edited], before = {kind for kind in before if before[kind] != after[kind]}, after
    assert found == USERS


def test_comments_docstrings_layout_and_the_version_rerun_nothing(checkout):
    before = digests(checkout)
    for path in [*checkout.glob("src/**/*.py"), *checkout.glob("scripts/*.py")]:
        tree = ast.parse(path.read_text())
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.FunctionDef) and not ast.get_docstring(node):
                node.body.insert(0, ast.Expr(ast.Constant("A new docstring.")))
        path.write_text(f'# A comment that names "example1.csv".\n{ast.unparse(tree)}\n')
    for path in checkout.glob("workflow/templates/*.j2"):
        path.write_text("{# A comment. #}\n" + path.read_text())
    package = checkout / "src/suls/__init__.py"
    package.write_text(package.read_text().replace(suls.__version__, "99.0"))
    assert digests(checkout) == before


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("x = 1", "x = 1.0"),
        ("x = 'a'", "x = a"),
        ("x = 'a b'", "x = 'a', 'b'"),
        ("if a:\n  b()\nc()", "if a:\n  b()\n  c()"),
        ("x[1:]", "x[:1]"),
        ("f(a, b=1)", "f(a, c=1)"),
        ("def f(*, a, b=1): pass", "def f(*, a=1, b): pass"),
        ("f'{a}'", "f'{a!r}'"),
        ("x = None", "x = ''"),
        ("assert a", "pass"),
    ],
)
def test_code_that_means_something_else_has_another_digest(tmp_path, one, other):
    for name, text in (("one.py", one), ("other.py", other)):
        (tmp_path / name).write_text(text)
    assert code_digest(tmp_path / "one.py") != code_digest(tmp_path / "other.py")


def test_a_file_reruns_its_jobs_only_if_the_instance_read_from_it_changes(checkout, monkeypatch):
    before = digests(checkout)
    workbook = openpyxl.load_workbook(checkout / "own/plan.xlsx")
    workbook.active.column_dimensions["A"].width = 30
    workbook.save(checkout / "own/plan.xlsx")
    assert digests(checkout) == before

    misread = suls.generate(stages=4, realizations=3)
    monkeypatch.setattr(cases, "read_instance", lambda path, **_: misread)
    after = digests(checkout)
    assert {kind for kind in before if before[kind] != after[kind]} == {"workbook"}


LOADED = """
import os, runpy, sys
os._exit = lambda status: print(*(m.__file__ for n, m in sys.modules.items() if n[:4] == "suls"))
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0])
"""


@pytest.mark.parametrize("method", ["exact", "extSDDiP-II-2"])
def test_the_solvers_digest_has_every_file_that_a_job_loads(tmp_path, method):
    settings = {"max_iterations": 1}
    job = {"method": method, "G": None, "function": None, "seed": 0, "settings": settings}
    script = ROOT / "scripts/solve_run.py"
    source = {"stages": 3, "realizations": 2}
    arguments = [script, json.dumps(job), json.dumps(source), tmp_path / "out.json"]
    output = subprocess.check_output([sys.executable, "-c", LOADED, *arguments], text=True)
    loaded = {script, *map(Path, output.splitlines()[-1].split())}
    shaping_nothing = {
        *bundle.PACKAGE.glob("*/digests/*.py"),
        bundle.PACKAGE / "experiment/__init__.py",
    }
    assert loaded - shaping_nothing <= set(sources.solver_files())
