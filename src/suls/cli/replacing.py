"""Which files a command may replace unasked: those that it wrote itself, told by their content."""

import csv
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from suls.errors import InputError
from suls.files import PathLike
from suls.formats import read_instance, writer
from suls.formats.layout.sums import is_total
from suls.instance.generator import could_have_generated
from suls.instance.policy import RuleLine
from suls.instance.terms import TERMS
from suls.plots.run import CREATOR

Recogniser = Callable[[Path], bool]

_IN_EVERY_PLAN = {"period", "demand", "production", "stock", "cost"}
_IN_SOME_PLANS = {"item", "stage", "realization", "shortage"} | {
    name for name, term in TERMS.items() if term.is_in_plan
}
# How each exported file starts, down to the names that we give to rows and columns.
_EXPORTS = {
    ".mps": r"NAME {10}\S*\nROWS\n N  obj\n [LG]  (setup|first)1\n",
    ".cor": r"NAME {10}\S*\nROWS\n N  obj\n E  link0\n",
    ".tim": r"TIME {10}\S*\nPERIODS {7}IMPLICIT\n +start +link0 ",
    ".sto": r"STOCH {9}\S*\nBLOCKS {8}DISCRETE\n BL BLOCK1 +STAGE1 ",
    ".smps": r"(.+)\.cor\n\1\.tim\n\1\.sto\n\Z",
    ".lp": r"Minimize\n obj:\n \+ 0 s0\n",
    ".json": r'\{"name": "[^"]*", "version": .{1,30}"root": \{"state_variables": \{"stock"'
    r'.{1,200}"nodes": \{"stage_0": \{"subproblem": "stage_0"',
}


def require_replaceable(path: PathLike, is_ours: Recogniser, force: bool) -> None:
    target = Path(path)
    if force or not target.is_file() or not target.stat().st_size:
        return
    try:
        is_earlier_output = is_ours(target)
    except Exception:  # A file of another kind fails in zipfile, openpyxl, csv or our reader.
        is_earlier_output = False
    if not is_earlier_output:
        raise InputError(
            f"{path}: exists, and is not an earlier output of this kind; choose another name, or "
            "give --force to replace it"
        )


def is_plan(path: Path) -> bool:
    header = _header(path)
    return header[-1] == "cost" and set(header) - _IN_SOME_PLANS == _IN_EVERY_PLAN


def is_policy(path: Path) -> bool:
    return _header(path) in (RuleLine._fields, RuleLine._fields[:-1])


def is_trace(path: Path) -> bool:
    header, *lines = _rows(path)
    is_ours = [name.strip("()") for name in header[:4]] == ["scenario", "stage", "outcome", "cost"]
    return is_ours and all(len(line) == len(header) and str(line[0]).isdigit() for line in lines)


def is_figure(path: Path) -> bool:
    return CREATOR.encode() in path.read_bytes()


def is_saved_run(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return b'"format": "suls-run"' in archive.read("header.npy")


def is_export(path: Path) -> bool:
    with path.open(encoding="utf-8") as stream:
        return bool(re.match(_EXPORTS[path.suffix.lower()], stream.read(2000)))


def is_generated(path: Path) -> bool:
    instance = read_instance(path)
    as_we_write_it = writer.format_rows(writer.instance_rows(instance))
    return could_have_generated(instance) and path.read_text("utf-8") == as_we_write_it


def _rows(path: Path) -> list[Any]:
    """Of a file that holds one table, as we write it."""
    if path.suffix.lower() != ".xlsx":
        return list(csv.reader(path.read_text("utf-8").splitlines(keepends=True)))
    import openpyxl

    book = openpyxl.load_workbook(path)
    return list(book[writer.SHEET].values) if book.sheetnames == [writer.SHEET] else []


def _header(path: Path) -> tuple[Any, ...]:
    """Of a table that stands alone in its file, with nothing beside or below it."""
    header, *lines = _rows(path)
    period = header.index("period")
    is_alone = all(
        len(line) == len(header) and not {None, ""} & {*line[period : period + 3]} for line in lines
    ) and not any(is_total(line[0]) for line in lines[-1:] if header[0] != "item")
    return tuple(header) if is_alone else ("",)
