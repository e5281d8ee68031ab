"""The authors' runs, read from the .ods workbooks in their repository."""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from suls.errors import InputError
from suls.experiment.authors.archive import Archive, listed_files

# The authors' runs by file, G and method.
TheirRuns = dict[tuple[str, int, str], dict[str, Any]]

_SHAPE = ("stages", "periods", "realizations")
# Our names for the headers, which differ from sheet to sheet. Their b is G.
_COLUMNS = {
    "s": "stages",
    "p": "periods",
    "c": "realizations",
    "b": "G",
    "instance": "number",
    "model": "model",
    "method": "phases",
    "cut type": "cuts",
    "typecuts": "cuts",
    "lower": "lower_bound",
    "upper": "upper_bound",
    "time": "training_seconds",
    "total time": "seconds",
    "# iterations": "iterations",
    "ite": "iterations",
    "# cuts": "inequalities",
    "cuts": "inequalities",
    "# sampled scen": "sample_size",
}
_CPLEX = {"lp value": "lp_value", "milp value": "plan_cost", "milp gap": "gap"}
_FIGURES = (
    *("lower_bound", "upper_bound", "iterations", "inequalities"),
    *("training_seconds", "seconds", "sample_size"),
)
# The sheets of SDDiP runs have none of these columns, and that of Phase II alone no sample size.
_SDDIP = {"G": 1, "model": "Natural", "cuts": "NoCuts", "inequalities": 0, "sample_size": "-"}
# Other labels belong to an extended formulation, or to variants that the paper does not print.
_METHODS = {
    (phases, cuts): f"extSDDiP-{numeral}-{level}"
    for phases, numeral, labels in (
        ("Phase_I", "I", ("NoCut", "Path", "Tree")),
        ("Phase_I-II", "I/II", ("NoCut", "Path", "Tree")),
        ("Phase_II", "II", ("NoCuts", "Path", "Path+Tree")),
    )
    for level, cuts in enumerate(labels)
}


def their_runs(clone: str | None) -> TheirRuns:
    """Empty without a clone that has workbooks. Of a run that was repeated, the first counts."""
    return _their_runs(clone, Path.cwd())


@cache
def _their_runs(clone: str | None, working_folder: Path) -> TheirRuns:
    """In another working folder, the same relative path is another clone."""
    if not clone or not Archive(clone).has_workbooks():
        return {}
    runs: TheirRuns = {}
    for run in read_their_runs(Archive(clone)):
        runs.setdefault((run["file"], run["G"], run["method"]), run)
    return runs


def read_their_runs(archive: Archive) -> list[dict[str, Any]]:
    """The runs of the paper's methods on its 180 instances, each with its sheet and row."""
    runs = []
    for path in archive.workbooks():
        for sheet, row, cells in _lines(path):
            place = f"{path}: sheet {sheet!r}, row {row}"
            figures = {n: _number(cells, n, place) for n in (*_SHAPE, "number", "G", *_FIGURES)}
            listed = _files().get(tuple(figures[name] for name in (*_SHAPE, "number")))
            method = _METHODS.get((cells["phases"], cells["cuts"]))
            if listed and method and cells["model"] == "Natural" and figures["G"] >= 1:
                names = {"set": listed["set"], "file": listed["file"], "sheet": sheet, "row": row}
                names["method"] = "SDDiP" if figures["G"] == 1 else method
                sizes = {name: int(figures[name]) for name in (*_SHAPE, "G")}
                runs.append(names | figures | sizes)
    return runs


def read_cplex_runs(archive: Archive) -> list[dict[str, Any]]:
    """Their runs of the extensive form, which only the workbook for 20 stages has."""
    runs = []
    for path in archive.workbooks():
        for sheet, lines in _sheets(path).items():
            columns = [(_COLUMNS | _CPLEX).get(name) for name in _header(lines)]
            for row, line in enumerate(lines[1:] if "plan_cost" in columns else (), start=2):
                cells = {name: cell for name, cell in zip(columns, line, strict=False) if name}
                place = f"{path}: sheet {sheet!r}, row {row}"
                figures = {
                    n: _number(cells, n, place) for n in (*_SHAPE, "number", *_CPLEX.values())
                }
                if listed := _files().get(tuple(figures[name] for name in (*_SHAPE, "number"))):
                    runs.append({"file": listed["file"], "sheet": sheet} | figures)
    return runs


@cache
def _files() -> dict[tuple[float, ...], dict[str, str]]:
    """By Σ, b, R and the number in the file's name."""
    return {
        (*(int(line[name]) for name in _SHAPE), int(re.findall(r"\d+", line["file"])[-1])): line
        for line in listed_files()
    }


def _sheets(path: Path) -> dict[str, list[list[Any]]]:
    try:
        workbook = CalamineWorkbook.from_path(path)
        return {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except Exception as error:  # Damage surfaces in the zip, XML or spreadsheet layer.
        raise InputError(f"{path}: is not a readable workbook ({error})") from None


def _header(lines: list[list[Any]]) -> list[str]:
    """Summaries stand to the right of the runs, past an empty column."""
    header = [str(cell).strip().lower() for cell in next(iter(lines), [])]
    return header[: [*header, ""].index("")]


def _lines(path: Path) -> Iterator[tuple[str, int, dict[str, Any]]]:
    found = False
    for name, lines in _sheets(path).items():
        columns = list(map(_COLUMNS.get, _header(lines)))
        if not {*_COLUMNS.values()} - {*_SDDIP} <= {*columns}:
            continue  # The sheet of CPLEX runs, which has no lower bounds.
        found = True
        for row, line in enumerate(lines[1:], start=2):
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in line]
            if any(cells[: len(columns)]):
                yield name, row, _SDDIP | {c: v for c, v in zip(columns, cells, strict=False) if c}
    if not found:
        raise InputError(f"{path}: has no sheet of runs, with the headers Instance, Lower, Upper")


def _number(cells: dict[str, Any], name: str, place: str) -> float:
    """The authors wrote a dash where a run gave no bound."""
    try:
        return math.nan if cells[name] == "-" else float(cells[name])
    except (TypeError, ValueError):
        raise InputError(f"{place}: {name} is {cells[name]!r}, not a number") from None
