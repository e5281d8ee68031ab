"""Digests of the code behind each job, so that an edit reruns what it can affect and no more.

A job's code is its script, all that this imports, and the data files that any of it names.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from suls import bundle
from suls.experiment.digests.code_digest import code_of
from suls.experiment.digests.stamp import dates_at_start, file_dates
from suls.files import digest

# The parts among which a job chooses as it runs, by an import inside a function. It is charged
# with the whole of each part that it chooses, and with nothing else of the others.
PARTS = {
    "exact": "suls.methods.exact",
    "extensive": "suls.methods.extensive",
    "sddip": "suls.methods.sddip",
    "inequalities": "suls.relaxation.inequalities",
    "dp": "suls.engines.dp",
    "milp": "suls.engines.milp",
    "pyomo_tree": "suls.methods.extensive.pyomo_tree",
    "law_unit": "suls.planning.law_unit",
    "own_code": "suls.experiment.job.own_code",
    "generator": "suls.problem.generator",
    "writer": "suls.formats.writer",
    "readers": "suls.formats",
    "digests": "suls.experiment.digests",
}
# Never hashed: for the readers, the instance that they yield is, and digests shape no result.
UNHASHED = ("readers", "digests")

_code = cache(code_of)


@cache
def script_code(script: str, *parts: str) -> str:
    return _digest_of(files_behind(script, *parts))


def job_code(job: Mapping[str, Any], is_generated: bool) -> str:
    """Of our code behind a run. A user's modules have digests of their own."""
    return _job_digest(_parts_of(job, is_generated))


def code_that_ran(job: Mapping[str, Any], is_generated: bool) -> str:
    """For a job at its end, when files were touched since it was planned."""
    parts = _parts_of(job, is_generated)
    code, before, now = _job_digest(parts), dates_at_start(), file_dates()
    is_steady = all(before.get(str(path)) == now.get(str(path)) for path in _job_files(parts))
    return code if is_steady else "edited while it ran"


def _parts_of(job: Mapping[str, Any], is_generated: bool) -> tuple[str, ...]:
    if job["function"] or "hooks" in job:  # A user's code may call any part.
        return tuple(part for part in PARTS if part not in UNHASHED)
    settings = job["settings"]
    if "engine" in settings:
        parts = ["sddip", "inequalities", settings["engine"]]
    else:
        parts = [job.get("base", job["method"]), "law_unit"]
        if parts[0] == "extensive":
            parts.append("inequalities")
        if settings.get("solver", "highs") != "highs":
            parts.append("pyomo_tree")
    return (*parts, "generator") if is_generated else tuple(parts)


def _job_files(parts: tuple[str, ...]) -> set[Path]:
    files = files_behind("solve_run", *parts)
    if "own_code" in parts:
        files |= {*bundle.PACKAGE.glob("policies/*.py"), *bundle.PACKAGE.glob("planning/*.py")}
    return files


@cache
def _job_digest(parts: tuple[str, ...]) -> str:
    return _digest_of(_job_files(parts))


def files_behind(script: str, *parts: str) -> set[Path]:
    waiting = [bundle.ROOT / "scripts" / f"{script}.py"]
    for part in parts:
        place = _place(PARTS[part])
        modules = place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]
        waiting += [path for path in modules if _part_of(path) == part]
    found: set[Path] = set()
    while waiting:
        path = waiting.pop()
        if path not in found and _part_of(path) not in UNHASHED:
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
