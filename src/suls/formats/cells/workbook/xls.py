"""The workbooks of Excel before 2007, through xlrd."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import xlrd

from suls.formats.cells.workbook.page import Merged, Page, as_shown


def open_xls(data: bytes) -> dict[str, Page]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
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

    def merged(sheet: Any) -> Iterator[Merged]:
        for top, below, left, past in sheet.merged_cells:
            yield range(top + 1, below + 1), range(left, past)

    return {
        sheet.name: Page(partial(rows, sheet), partial(merged, sheet), sheet.visibility != 0)
        for sheet in book.sheets()
    }
