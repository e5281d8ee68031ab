"""The workbooks of Excel before 2007, through xlrd."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import xlrd

from suls.formats.cells.workbook.page import Page, as_shown

# xlwt cannot calculate, and saves empty text as every formula's value. A spreadsheet program
# saves the same for a formula that gives "", so the record of the file's author decides.
_NO_RESULT = bytes.fromhex("030000000000ffff")
_WRITTEN_BY_XLWT = bytes.fromhex("5c007000") + b"None "


def open_xls(data: bytes) -> dict[str, Page]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    is_uncalculated = _WRITTEN_BY_XLWT in data and _NO_RESULT in data

    def value(cell: Any) -> object:
        if is_uncalculated and (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, ""):
            return "=(not calculated)"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            number_format = book.format_map[book.xf_list[cell.xf_index].format_key]
            return as_shown(cell.value, number_format.format_str or "")
        return cell.value

    def rows(sheet: Any) -> Iterator[Sequence[object]]:
        return ([value(cell) for cell in cells] for cells in sheet.get_rows())

    return {
        sheet.name: Page(
            partial(rows, sheet),
            [(range(a + 1, b + 1), range(*columns)) for a, b, *columns in sheet.merged_cells],
            sheet.visibility != 0,
            {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            {index for index, column in sheet.colinfo_map.items() if column.hidden},
        )
        for sheet in book.sheets()
    }
