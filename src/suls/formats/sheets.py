"""From a file's bytes to lines of cells: encodings and delimiters."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from suls import limits
from suls.errors import InputError
from suls.formats import header

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Line(NamedTuple):
    place: str
    cells: Sequence[object]


class Sheet(NamedTuple):
    """The lines that are not empty. `delimiter` is None where cells carry their own type."""

    lines: list[Line]
    delimiter: str | None = None


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def decode(data: bytes, encoding: str | None) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8, else as Windows-1252."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls or an encrypted workbook; save it as plain .xlsx or CSV")
    encoding = encoding or next((e for mark, e in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    start = data[:400]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown") from None
    except UnicodeError as error:
        if encoding is not None:
            raise InputError(f"is not valid {encoding} text: {error}") from None
        # Numbers are the same in every code page; only the letters of a name can differ.
        text = data.decode("cp1252", errors="backslashreplace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("is not a text file or an xlsx workbook")
    return text


def collect(lines: Iterable[Line]) -> list[Line]:
    kept: list[Line] = []
    for count, line in enumerate(lines, start=1):
        if not all(map(is_blank, line.cells)):
            kept.append(line)
        # A spreadsheet may pad its export with empty rows, up to a million of them.
        rows = max(len(kept) - header.SEARCHED_LINES, count // 55)
        limits.require(rows, limits.ROWS, "rows or more", "use fewer rows")
    return kept


def _split(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            place = f"line {first_line}"
            if len(cells) > limits.COLUMNS and any(cells[limits.COLUMNS :]):
                limits.require(len(cells), limits.COLUMNS, f"columns on {place}", "delete some")
            if reader.line_num > first_line and _swallows_rows(cells, delimiter):
                raise InputError(f"{place}: a quotation mark is opened and not closed")
            yield Line(place, cells[: limits.COLUMNS])
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {first_line}: {error}") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of the table, and not a long remark."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(
        line.count(delimiter) >= max(len(cells), len(header.REQUIRED)) - 1 for line in later_lines
    )


def best_likeness(lines: Iterable[Line]) -> int:
    filled = (line for line in islice(lines, 10 * header.SEARCHED_LINES) if any(line.cells))
    best = 0
    try:
        for line in islice(filled, header.SEARCHED_LINES):
            best = max(best, header.likeness(line.cells))
            if best == len(header.REQUIRED):
                break
    except InputError:
        pass  # Perhaps the wrong delimiter; the right one reports what is really wrong.
    return best


def read_delimited(text: str) -> Sheet:
    """Split text at the delimiter that brings out the header best."""
    start = text[:200_000]
    delimiter = max(",;\t| ", key=lambda candidate: best_likeness(_split(start, candidate)))
    return Sheet(collect(_split(text, delimiter)), delimiter)
