"""Excel's workbooks, through openpyxl."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser

from suls.errors import InputError
from suls.formats.cells.workbook.page import Page, as_shown

Cells = dict[tuple[int, int], Any]  # By row and column, both counted from 1.


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> dict[str, Page]:
    parts = [name for name in archive.namelist() if re.fullmatch(r"[^/]*/workbook\d*\.xml", name)]
    workbook = archive.read(parts[0]) if parts else b""
    if b"purl.oclc.org/ooxml" in workbook:
        raise InputError("is a Strict Open XML workbook; save it as an ordinary .xlsx, or as CSV")
    # openpyxl takes this for true where it is missing, and the format for false.
    asks_to_calculate = re.search(rb"""fullCalcOnLoad=["'](1|true)""", workbook) is not None
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    return {sheet.title: _page(sheet, asks_to_calculate) for sheet in book.worksheets}


def _page(sheet: Any, asks_to_calculate: bool) -> Page:
    written, parser = _parse(sheet, as_values=False)
    areas = parser.merged_cells.mergeCell if parser.merged_cells else ()
    rows, columns = parser.row_dimensions, parser.column_dimensions.values()
    return Page(
        partial(_rows, sheet, written, asks_to_calculate),
        [(range(a.min_row, a.max_row + 1), range(a.min_col - 1, a.max_col)) for a in areas],
        sheet.sheet_state != "visible",
        {int(number) for number, row in rows.items() if _is_hidden(row)},
        {
            position
            for span in filter(_is_hidden, columns)
            for position in range(int(span["min"]) - 1, int(span["max"]))
        },
    )


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _parse(sheet: Any, as_values: bool) -> tuple[Cells, Any]:
    """The cells that the file lists, and the parser, which then knows all else of the sheet.

    A whole sheet of openpyxl has an object for each cell that a merged range covers, which can be
    millions. A read-only one tells neither what is merged nor what is hidden.
    """
    book = sheet.parent
    with sheet._get_source() as source:
        formats = book.epoch, book._date_formats, book._timedelta_formats
        parser = WorkSheetParser(source, sheet._shared_strings, as_values, *formats)
        cells = [ReadOnlyCell(sheet, **cell) for _, row in parser.parse() for cell in row]
    return {(cell.row, cell.column): cell for cell in cells}, parser


def _rows(sheet: Any, written: Cells, asks_to_calculate: bool) -> Iterator[Sequence[object]]:
    """Only the cells that are filled are visited: a format may reach to the last row."""
    filled = {place: cell for place, cell in written.items() if cell.value is not None}
    formulas = [place for place, cell in filled.items() if cell.data_type == "f"]
    values = _parse(sheet, as_values=True)[0] if formulas else {}
    saved = {place: values[place] for place in formulas}
    # A program that cannot calculate saves 0 for every formula, and asks for a calculation.
    is_stale = asks_to_calculate and not any(cell.value for cell in saved.values())
    rows: dict[int, list[object]] = defaultdict(list)
    for (row, column), cell in sorted(filled.items()):
        result = saved.get((row, column), cell)
        # A formula that gave empty text was saved as text, and is really empty.
        is_unsaved = (result.value, result.data_type) == (None, "n") or is_stale
        rows[row] += [None] * (column - 1 - len(rows[row]))
        rows[row].append(_value(cell if is_unsaved else result))
    return (rows.get(row, []) for row in range(1, max(rows, default=0) + 1))


def _value(cell: Any) -> object:
    if type(cell.value) in (int, float):
        return as_shown(cell.value, cell.number_format or "")
    return unescape(cell.value) if isinstance(cell.value, str) else cell.value
