"""Excel's workbooks, through openpyxl."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from suls.errors import InputError
from suls.formats.cells.workbook.page import Page, as_shown


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> dict[str, Page]:
    parts = [name for name in archive.namelist() if re.fullmatch(r"[^/]*/workbook\d*\.xml", name)]
    workbook = archive.read(parts[0]) if parts else b""
    if b"purl.oclc.org/ooxml" in workbook:
        raise InputError("is a Strict Open XML workbook; save it as an ordinary .xlsx, or as CSV")
    # openpyxl takes this for true where it is missing, and the format for false.
    asks_to_calculate = re.search(rb"""fullCalcOnLoad=["'](1|true)""", workbook) is not None
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), data_only=d) for d in (True, False)
    )
    return {
        sheet.title: Page(
            partial(_rows, sheet, formulas[sheet.title], asks_to_calculate),
            [
                (range(area.min_row, area.max_row + 1), range(area.min_col - 1, area.max_col))
                for area in sheet.merged_cells.ranges
            ],
            sheet.sheet_state != "visible",
            {number for number, row in sheet.row_dimensions.items() if row.hidden},
            {
                n
                for c in sheet.column_dimensions.values()
                if c.hidden
                for n in range(c.min - 1, c.max)
            },
        )
        for sheet in values.worksheets
    }


def _rows(sheet: Any, with_formulas: Any, asks_to_calculate: bool) -> Iterator[Sequence[object]]:
    """Only the cells that are filled are visited: a format may reach to the last row."""
    filled = {place: cell for place, cell in with_formulas._cells.items() if cell.value is not None}
    saved = {place: sheet.cell(*place) for place, cell in filled.items() if cell.data_type == "f"}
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
