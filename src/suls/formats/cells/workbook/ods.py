"""OpenDocument workbooks. Their XML is read here, as libraries return an error cell as empty."""

import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element, fromstring

from suls import limits
from suls.formats.cells.workbook.page import Merged, Page
from suls.formats.text.numbers import Percentage, is_error

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)


def open_ods(archive: zipfile.ZipFile) -> dict[str, Page]:
    document = fromstring(archive.read("content.xml"))
    hidden_styles = {
        style.get(f"{STYLE}name")
        for style in document.iter(f"{STYLE}style")
        if any(part.get(f"{TABLE}display") == "false" for part in style)
    }
    return {
        table.get(f"{TABLE}name", ""): Page(
            partial(_rows, table),
            _merged(table),
            table.get(f"{TABLE}style-name") in hidden_styles,
            set(_hidden(table, "row", first=1)),
            set(_hidden(table, "column", first=0)),
        )
        for table in document.iter(f"{TABLE}table")
    }


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{TABLE}number-{name}", 1))


def _rows(table: Element) -> Iterator[Sequence[object]]:
    """Empty rows and cells, of which there may be a million, count only if something follows."""
    waiting_rows = 0
    for row in table.iter(f"{TABLE}table-row"):
        cells: list[object] = []
        waiting_cells = 0
        for cell in row:
            repeats, value = _count(cell, "columns-repeated"), _value(cell)
            if value is None:
                waiting_cells += repeats
            elif len(cells) <= limits.COLUMNS:
                cells += [None] * min(waiting_cells, limits.COLUMNS)
                cells += [value] * min(repeats, limits.COLUMNS + 1)
                waiting_cells = 0
        if not cells:
            waiting_rows += _count(row, "rows-repeated")
            continue
        yield from ([] for _ in range(waiting_rows))
        yield from (cells for _ in range(_count(row, "rows-repeated")))
        waiting_rows = 0


def _merged(table: Element) -> Iterator[Merged]:
    number = 1
    for row in table.iter(f"{TABLE}table-row"):
        column = 0
        for cell in row:
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height * width > 1:
                yield range(number, number + height), range(column, column + width)
            column += _count(cell, "columns-repeated")
        number += _count(row, "rows-repeated")


def _hidden(table: Element, kind: str, first: int) -> Iterator[int]:
    for element in table.iter(f"{TABLE}table-{kind}"):
        repeats = _count(element, f"{kind}s-repeated")
        if element.get(f"{TABLE}visibility", "visible") != "visible":
            yield from range(first, first + min(repeats, limits.ROWS))
        first += repeats


def _value(cell: Element) -> object:
    kind = cell.get(f"{OFFICE}value-type")
    shown = "\n".join(_text(paragraph) for paragraph in cell.findall(f"{TEXT}p"))
    if any(name.endswith("value-type") and own == "error" for name, own in cell.items()):
        return shown or "#VALUE!"
    # The format has no type for an error, so some programs save one as a number that shows it.
    if shown.startswith("#") and shown.strip("#") and is_error(shown):
        return shown
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{OFFICE}value"])
        if kind == "percentage":
            return Percentage(number)
        return Percentage(number / 100) if shown.endswith("%") else number
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"])
    if kind is None and not shown and not len(cell) and (formula := cell.get(f"{TABLE}formula")):
        return "=" + formula.partition("=")[2]
    return cell.get(f"{OFFICE}string-value") or shown or None


def _text(element: Element) -> str:
    """Runs of spaces are elements of their own."""
    if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
