"""Excel's workbooks, through openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from suls.errors import InputError
from suls.formats.cells.workbook.page import Merged, Page, as_shown


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> dict[str, Page]:
    parts = [name for name in archive.namelist() if re.fullmatch(r"[^/]*/workbook\d*\.xml", name)]
    workbook = archive.read(parts[0]) if parts else b""
    if b"purl.oclc.org/ooxml" in workbook:
        raise InputError("is a Strict Open XML workbook; save it as an ordinary .xlsx, or as CSV")
    # openpyxl takes this for true where it is missing, and the format for false.
    asks_to_calculate = re.search(rb"""fullCalcOnLoad=["'](1|true)""", workbook) is not None

    @cache
    def book(as_values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=as_values)

    @cache
    def markup(title: str) -> bytes:
        # In read-only mode, openpyxl tells neither where cells are merged nor if any has a formula.
        return archive.read(book(True)[title]._worksheet_path)

    def cells_of(title: str, as_values: bool) -> Any:
        sheet = book(as_values)[title]
        sheet.reset_dimensions()  # The size that a workbook claims is often wrong.
        return sheet.iter_rows()

    def rows(title: str) -> Iterator[Sequence[object]]:
        saved = re.findall(rb"<(?:\w+:)?f[ >/].*?</(?:\w+:)?c>", markup(title), re.DOTALL)
        if not saved:
            yield from ([_value(cell) for cell in cells] for cells in cells_of(title, True))
            return
        # A program that cannot calculate saves 0 for every formula, and asks for a calculation.
        is_stale = asks_to_calculate and not any(
            re.search(rb"v>(?!0<)[^<]", formula) for formula in saved
        )
        for values, formulas in zip(cells_of(title, True), cells_of(title, False), strict=True):
            yield [
                str(formula.value) if _is_unsaved(value, formula, is_stale) else _value(value)
                for value, formula in zip(values, formulas, strict=True)
            ]

    def merged(title: str) -> Iterator[Merged]:
        for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup(title)):
            left, top, right, bottom = range_boundaries(area.decode())
            yield range(top, bottom + 1), range(left - 1, right)

    def hidden_rows(title: str) -> Iterator[int]:
        for row in re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>', markup(title)):
            yield from map(int, re.findall(rb' r="(\d+)"', row))

    return {
        sheet.title: Page(
            partial(rows, sheet.title),
            partial(merged, sheet.title),
            sheet.sheet_state != "visible",
            partial(hidden_rows, sheet.title),
        )
        for sheet in book(True).worksheets
    }


def _value(cell: Any) -> object:
    if type(cell.value) in (int, float):
        return as_shown(cell.value, cell.number_format or "")
    return unescape(cell.value) if isinstance(cell.value, str) else cell.value


def _is_unsaved(value: Any, formula: Any, is_stale: bool) -> bool:
    """A formula that gave empty text was saved as text, and is really empty."""
    return formula.data_type == "f" and (is_stale or (value.value, value.data_type) == (None, "n"))
