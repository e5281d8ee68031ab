"""Digests of the code behind each job, so that an edit reruns what it can affect and no more.

A job's code is its script, all that this imports, and the data files that any of it names.
"""

import ast
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from suls import bundle
from suls.errors import InputError
from suls.files import digest
from suls.formats import is_workbook

# The parts among which a job chooses as it runs, by an import inside a function. It is charged
# with the whole of each part that it chooses, and with nothing else of the others.
PARTS = {
    "exact": "suls.methods.exact",
    "extensive": "suls.methods.extensive",
    "sddip": "suls.methods.sddip",
    "dp": "suls.engines.dp",
    "milp": "suls.engines.milp",
    "pyomo_tree": "suls.methods.extensive.pyomo_tree",
    "own_code": "suls.experiment.own_code",
    "generator": "suls.problem.generator",
    "workbook": "suls.formats.workbook",
}


@cache
def script_code(script: str, *parts: str) -> str:
    return _digest_of(files_behind(script, *parts))


def instance_code(source: Mapping[str, Any]) -> str:
    if "file" not in source:
        return script_code("prepare_instance", "generator")
    if _holds_workbook(source["file"]):
        return script_code("prepare_instance", "workbook")
    return script_code("prepare_instance")


def solver_code(method: str, settings: Mapping[str, Any]) -> str:
    if "engine" in settings:
        return script_code("solve_run", "sddip", settings["engine"])
    if settings.get("solver", "highs") != "highs":
        return script_code("solve_run", method, "pyomo_tree")
    return script_code("solve_run", method)


def report_code(script: str) -> str:
    """Only Example 1 solves anything of its own, on the dp engine."""
    if script in ("write_example", "write_report"):
        return script_code(script, "sddip", "dp")
    return script_code(script)


@cache
def own_code(function: str) -> str:
    """Covers the module that holds a user's function, and every part that it might call."""
    module = function.partition(":")[0]
    sys.path.append(str(Path.cwd()))
    try:
        found = find_spec(module)
    except ImportError:
        found = None
    finally:
        sys.path.pop()
    if found is None or found.origin is None or not found.has_location:
        raise InputError(f"methods: the module {module!r} is neither installed nor in this folder")
    offered = [*bundle.PACKAGE.glob("policies/*.py"), *bundle.PACKAGE.glob("planning/*.py")]
    return digest(script_code("solve_run", *PARTS) + _digest_of([Path(found.origin), *offered]))


def files_behind(script: str, *parts: str) -> set[Path]:
    waiting = [bundle.ROOT / "scripts" / f"{script}.py"]
    for part in parts:
        place = _place(PARTS[part])
        modules = place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]
        waiting += [path for path in modules if _part_of(path) == part]
    found: set[Path] = set()
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += [used for used, part in _uses(path) if part is None or part in parts]
    return found


@cache
def _uses(path: Path) -> list[tuple[Path, str | None]]:
    """The files that one file needs, each with the part that a job must choose for it to."""
    text = path.read_text("utf-8")
    uses: list[tuple[Path, str | None]] = [
        (folder / name, None)
        for name in re.findall(r'"(\w[\w.]*\.(?:j2|csv))"', text)
        for folder in (bundle.TEMPLATES, bundle.CONFIG, bundle.ROOT / "examples")
        if (folder / name).is_file()
    ]
    for name, is_deferred in _imports(ast.parse(text).body) if path.suffix == ".py" else ():
        if files := _files_of(name):
            uses += [(file, _part_of(files[-1]) if is_deferred else None) for file in files]
    return uses


def _imports(statements: Iterable[Any], is_deferred: bool = False) -> Iterator[tuple[str, bool]]:
    for node in statements:
        if isinstance(node, ast.Import):
            yield from ((alias.name, is_deferred) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((f"{node.module}.{alias.name}", is_deferred) for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for block in ("body", "orelse", "handlers", "finalbody", "cases"):
                inner = getattr(node, block, ())
                yield from _imports(inner, is_deferred or isinstance(node, ast.FunctionDef))


def _place(name: str) -> Path:
    return bundle.PACKAGE.joinpath(*name.split(".")[1:])


@cache
def _files_of(name: str) -> list[Path]:
    """What importing a name of ours runs: each package on the way, and then the module."""
    if name.split(".")[0] != "suls":
        return []
    own = _place(name) / "__init__.py", _place(name).with_suffix(".py")
    return _files_of(name.rpartition(".")[0]) + [file for file in own if file.is_file()]


def _part_of(path: Path) -> str | None:
    """The innermost part that holds a file."""
    inside = (path.with_suffix(""), *path.parents)
    return next((p for place in inside for p, name in PARTS.items() if _place(name) == place), None)


@cache
def _holds_workbook(file: str) -> bool:
    with open(file, "rb") as stream:
        return is_workbook(stream.read(8))


def _digest_of(paths: Iterable[Path]) -> str:
    """Where a file lies plays no part, so a checkout and a wheel agree."""
    return digest(" ".join(sorted(digest(path.read_bytes()) for path in paths)))
