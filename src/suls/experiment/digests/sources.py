"""Digests of the code behind each job, so that an edit reruns what it can affect and no more.

A job's code is its script, all that this imports, and the data files that any of it names.
"""

import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from suls import bundle
from suls.errors import InputError
from suls.experiment.digests.code_digest import code_of
from suls.files import digest

# The parts among which a job chooses as it runs, by an import inside a function. It is charged
# with the whole of each part that it chooses, and with nothing else of the others.
PARTS = {
    "exact": "suls.methods.exact",
    "extensive": "suls.methods.extensive",
    "sddip": "suls.methods.sddip",
    "dp": "suls.engines.dp",
    "milp": "suls.engines.milp",
    "pyomo_tree": "suls.methods.extensive.pyomo_tree",
    "own_code": "suls.experiment.job.own_code",
    "generator": "suls.problem.generator",
    "writer": "suls.formats.writer",
    "readers": "suls.formats",
}
# No job is charged with these, however it imports them: it is charged with what they read.
READERS = "readers"

_code = cache(code_of)


@cache
def script_code(script: str, *parts: str) -> str:
    return _digest_of(files_behind(script, *parts))


@cache
def generator_code() -> str:
    return _digest_of(files_behind(None, "generator"))


def solver_code(method: str, settings: Mapping[str, Any]) -> str:
    if "engine" in settings:
        return script_code("solve_run", "sddip", settings["engine"])
    if settings.get("solver", "highs") != "highs":
        return script_code("solve_run", method, "pyomo_tree")
    return script_code("solve_run", method)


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
    ours = script_code("solve_run", *(part for part in PARTS if part != READERS))
    return digest(ours + _digest_of([Path(found.origin), *offered]))


def files_behind(script: str | None, *parts: str) -> set[Path]:
    waiting = [bundle.ROOT / "scripts" / f"{script}.py"] if script else []
    for part in parts:
        place = _place(PARTS[part])
        modules = place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]
        waiting += [path for path in modules if _part_of(path) == part]
    found: set[Path] = set()
    while waiting:
        path = waiting.pop()
        if path not in found and _part_of(path) != READERS:
            found.add(path)
            waiting += [used for used, part in _uses(path) if part is None or part in parts]
    return found


@cache
def _uses(path: Path) -> list[tuple[Path, str | None]]:
    """The files that one file needs, each with the part that a job must choose for it to."""
    code = _code(path)
    if path.suffix == ".j2":
        names = re.findall(r'"(\w[\w.]*\.j2)"', path.read_text("utf-8"))
    else:
        names = [text for text in code.strings if re.fullmatch(r"\w[\w.]*\.(j2|csv)", text)]
    uses: list[tuple[Path, str | None]] = [
        (folder / name, None)
        for name in names
        for folder in (bundle.TEMPLATES, bundle.CONFIG, bundle.ROOT / "examples")
        if (folder / name).is_file()
    ]
    for name, is_in_function in code.imports:
        if files := _files_of(name):
            uses += [(file, _part_of(files[-1]) if is_in_function else None) for file in files]
    return uses


@cache
def _place(name: str) -> Path:
    return bundle.PACKAGE.joinpath(*name.split(".")[1:])


@cache
def _files_of(name: str) -> list[Path]:
    """What importing a name of ours runs: each package on the way, and then the module."""
    if name.split(".")[0] != "suls":
        return []
    own = _place(name) / "__init__.py", _place(name).with_suffix(".py")
    return _files_of(name.rpartition(".")[0]) + [file for file in own if file.is_file()]


@cache
def _part_of(path: Path) -> str | None:
    """The innermost part that holds a file."""
    parts = {_place(name): part for part, name in PARTS.items()}
    inside = (path.with_suffix(""), *path.parents)
    return next((parts[place] for place in inside if place in parts), None)


def _digest_of(paths: Iterable[Path]) -> str:
    """Where a file lies plays no part, so a checkout and a wheel agree."""
    return digest(" ".join(sorted(_code(path).digest for path in paths)))
