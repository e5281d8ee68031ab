"""An edit reruns the jobs that use the file, and no others."""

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
from suls.experiment.digests.code_digest import code_of
from suls.experiment.plan import cases

SOLVERS = {"exact", "extensive", "dp", "milp"}
REPORTS = {"write_table", "check_claims", "write_report", "write_example"}
DECOMPOSED = {"dp", "milp", "write_example"}
USERS = {
    "src/suls/cli/main.py": set(),
    "src/suls/report/paper/claims.py": {"check_claims", "write_report"},
    "src/suls/export/sof.py": {"export_instance"},
    "src/suls/experiment/job/solve_run.py": SOLVERS | {"workbook"},
    "src/suls/experiment/digests/sources.py": set(),
    "src/suls/methods/exact/fractional_demand.py": {"exact", "workbook"},
    "src/suls/methods/sddip/stopping.py": DECOMPOSED,
    "src/suls/methods/sddip/cuts/lagrangian.py": DECOMPOSED,
    "src/suls/methods/extensive/worker.py": {"extensive"},
    "src/suls/methods/extensive/pyomo_tree.py": set(),
    "src/suls/engines/dp/kernels.py": {"dp", "write_example"},
    "src/suls/engines/milp/model.py": {"milp"},
    "src/suls/relaxation/inequalities/trees.py": DECOMPOSED | {"extensive"},
    "src/suls/policies/trees.py": {"exact", "workbook", "extensive", "milp"},
    "src/suls/formats/text/spellings.py": set(),
    "scripts/write_table.py": {"write_table"},
    "workflow/templates/wording.j2": {"write_example", "write_report"},
}


def forget(is_parsed_again=True):
    for function in vars(sources).values():
        if is_parsed_again or function not in (sources._code, sources._uses):
            getattr(function, "cache_clear", lambda: None)()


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


def digests(checkout, is_parsed_again=True):
    """All that decides whether a job of each kind runs again."""
    forget(is_parsed_again)
    plan = make_plan(
        "tiny",
        sets={"own": {"folder": str(checkout / "own")}},
        tables={"own_table": {"set": "own", "methods": ["SDDiP"]}},
        overrides=[{"method": "extSDDiP-I-0", "settings": {"engine": "milp"}}],
    )
    rows = {"exact": "set2/exact", "extensive": "set2/extensive", "workbook": "own/exact"}
    rows |= {"dp": "set2/SDDiP", "milp": "set2/extSDDiP-I-0-G2"}
    by_row = {key.rpartition("/")[0]: job for key, job in jobs(plan).items()}
    parts = {"write_example": ("sddip", "inequalities", "dp")}
    reports = {
        script: sources.script_code(script, *parts.get(script, ()))
        for script in (*REPORTS, "export_instance")
    }
    return {kind: by_row[row] for kind, row in rows.items()} | reports


def test_an_edit_of_one_file(checkout, monkeypatch):
    """Parsing takes the time, so each file is parsed once, and an edit only changes its digest."""
    before, parsed, found = digests(checkout), sources._code, {}
    for edited in USERS:
        assert (checkout / edited).exists()

        def code(path, edited=checkout / edited):
            return parsed(path)._replace(digest="edited") if path == edited else parsed(path)

        with monkeypatch.context() as patch:
            patch.setattr(sources, "_code", code)
            after = digests(checkout, is_parsed_again=False)
        found[edited] = {kind for kind in before if before[kind] != after[kind]}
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
    assert code_of(tmp_path / "one.py").digest != code_of(tmp_path / "other.py").digest


def test_a_file_reruns_its_jobs_only_if_the_instance_read_from_it_changes(checkout, monkeypatch):
    before = digests(checkout)
    workbook = openpyxl.load_workbook(checkout / "own/plan.xlsx")
    workbook.active.column_dimensions["A"].width = 30
    workbook.save(checkout / "own/plan.xlsx")
    assert digests(checkout, False) == before

    misread = suls.generate(stages=4, realizations=3)
    monkeypatch.setattr(cases, "read_instance", lambda path: misread)
    after = digests(checkout, False)
    assert {kind for kind in before if before[kind] != after[kind]} == {"workbook"}


LOADED = """
import os, runpy, sys
os._exit = lambda status: print(*(m.__file__ for n, m in sys.modules.items() if n[:4] == "suls"))
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0])
"""


@pytest.mark.parametrize(
    ("method", "parts"),
    [("exact", ["exact"]), ("SDDiP", ["sddip", "inequalities", "dp"])],
)
def test_the_files_of_a_digest_are_those_that_the_job_loads(tmp_path, method, parts):
    settings = {"engine": parts[-1], "max_iterations": 1} if method != "exact" else {}
    job = {"method": method, "G": None, "function": None, "seed": 0, "settings": settings}
    script = ROOT / "scripts/solve_run.py"
    source = {"stages": 3, "realizations": 2}
    arguments = [script, json.dumps(job), json.dumps(source), tmp_path / "out.json"]
    output = subprocess.check_output([sys.executable, "-c", LOADED, *arguments], text=True)
    loaded = {script, *map(Path, output.splitlines()[-1].split())}
    counted = sources.files_behind("solve_run", "generator", *parts)
    # A part counts whole: `exact` with the wider model, and SDDiP with every family.
    assert loaded - counted <= {
        bundle.PACKAGE / "bundle.py",
        *bundle.PACKAGE.glob("*/digests/*.py"),
    }
    unused = {"relu.py", "paths.py", "trees.py", "_kernels.py", "_shortest_paths.py"}
    assert method == "exact" or {path.name for path in counted - loaded} == unused
