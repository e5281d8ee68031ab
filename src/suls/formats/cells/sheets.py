"""From a file's bytes to lines of cells: encodings and delimiters."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from suls import limits
from suls.errors import InputError
from suls.formats.text.names import Names
from suls.formats.text.numbers import looks_numeric

SEARCHED_LINES = 100
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


# A cell's row in its file, counted from 1, and its column, counted from 0.
Key = tuple[int, int]


class Line(NamedTuple):
    """`row` is its number in the file. A line that was put together has the `keys` of its cells."""

    place: str
    cells: Sequence[object]
    row: int = 0
    keys: Sequence[Key] = ()

    def at(self, position: int) -> object:
        return self.cells[position] if 0 <= position < len(self.cells) else None

    def key(self, position: int) -> Key:
        return self.keys[position] if position < len(self.keys) else (self.row, position)

    @property
    def all_keys(self) -> Sequence[Key]:
        return self.keys or [(self.row, position) for position in range(len(self.cells))]

    @property
    def filled(self) -> list[object]:
        return [cell for cell in self.cells if not is_blank(cell)]

    def picked(self, positions: Sequence[int]) -> "Line":
        return Line(self.place, [*map(self.at, positions)], self.row, [*map(self.key, positions)])

    def blanked(self, positions: Container[int]) -> "Line":
        """Emptied cells no longer stand for those of the file, so they get keys of no cell."""
        kept = [position not in positions for position in range(len(self.cells))]
        cells = [cell if keep else None for cell, keep in zip(self.cells, kept, strict=True)]
        keys = [key if keep else (0, 0) for key, keep in zip(self.all_keys, kept, strict=True)]
        return Line(self.place, cells, self.row, keys)


class Sheet(NamedTuple):
    """The lines that are not empty. `delimiter` is None where cells carry their own type.

    In a workbook, `copies` are the cells that a merged one covers, and `unread_sheets` the other
    visible sheets that hold numbers.
    """

    lines: list[Line]
    delimiter: str | None = None
    notes: Sequence[str] = ()
    name: str | None = None
    copies: frozenset[Key] = frozenset()
    unread_sheets: Sequence[str] = ()


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def decode(data: bytes, encoding: str | None) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8, else as Windows-1252."""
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
            place = (
                f", from byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else ""
            )
            raise InputError(f"is not valid {encoding} text{place}") from None
        # Numbers are the same in every code page; only the letters of a name can differ.
        text = data.decode("cp1252", errors="backslashreplace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("is not a text file or a workbook")
    if markup := re.match(
        r"\s*(<!doctype html|<html|<table|<meta|MIME-Version)|\s*<\?xml", text, re.I
    ):
        kind = "a web page (HTML)" if markup[1] else "an XML document"
        raise InputError(
            f"is {kind}, whatever its name says; open it in a spreadsheet program, and save it as "
            ".xlsx or CSV"
        )
    return text


def collect(lines: Iterable[Line], most_rows: int = limits.ROWS) -> list[Line]:
    kept: list[Line] = []
    for count, line in enumerate(lines, start=1):
        if not all(map(is_blank, line.cells)):
            kept.append(line)
        # A spreadsheet may pad its export with empty rows, up to a million of them.
        rows = max(len(kept) - SEARCHED_LINES, count // 55)
        if rows > most_rows:
            way_out = "use fewer rows, or plan a file of several items with --each"
            limits.require(rows, most_rows, "rows or more", way_out)
    return kept


def _split(text: str, delimiter: str, is_trial: bool = False) -> Iterator[Line]:
    """A trial of a delimiter cuts a line that is too wide, or the right one would lose."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            place = f"line {first_line}"
            if not is_trial and any(cells[limits.COLUMNS :]):
                limits.require(len(cells), limits.COLUMNS, f"columns on {place}", "delete some")
            if reader.line_num > first_line and _swallows_rows(cells, delimiter):
                raise InputError(f"{place}: a quotation mark is opened and not closed")
            yield Line(place, cells[: limits.COLUMNS], first_line)
            first_line = reader.line_num + 1
    except csv.Error:  # With these options, nothing else can go wrong.
        raise InputError(
            f"line {first_line}: a cell is too long, or a quotation mark is not closed"
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of the table, and not a long remark."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    least = len(cells) - 1 or 4
    return any(
        line.count(delimiter) >= least and any(map(looks_numeric, line.split(delimiter)))
        for line in later_lines
    )


def _fitness(text: str, delimiter: str, names: Names) -> tuple[int, int]:
    """How many fields a delimiter brings out, and how many lines it splits below a header."""
    lines: list[Line] = []
    # A fault may come of the wrong delimiter; the right one reports what is really wrong.
    with suppress(InputError):
        first_lines = islice(_split(text, delimiter, is_trial=True), 10 * SEARCHED_LINES)
        lines.extend(islice((line for line in first_lines if line.filled), SEARCHED_LINES))
    split = [line for line in lines if len(line.cells) > 1]
    if delimiter == " ":  # It also splits any title, which no line of its width follows.
        widths = Counter(len(line.filled) for line in split)
        even = (line for line in split if 2 * widths[len(line.filled)] > len(lines))
        return max((len(names.fields(line.cells)) for line in even), default=0), 0
    down = len(names.fields(line.filled[0] for line in lines))
    fields = max([down, *(len(names.fields(line.cells)) for line in lines)])
    has_words = not all(looks_numeric(cell) for line in split for cell in line.filled)
    return fields, len(split) if has_words else 0


def read_delimited(text: str, names: Names, most_rows: int) -> Sheet:
    """Split text at the delimiter that brings out the header best."""
    fitness = {candidate: _fitness(text[:200_000], candidate, names) for candidate in ",;\t| "}
    delimiter = max(fitness, key=fitness.__getitem__)
    if delimiter == "," and not fitness[","][1] and "," in text.replace(",\n", ""):
        delimiter = ";"  # One column, whose commas are in its numbers.
    return Sheet(collect(_split(text, delimiter), most_rows), delimiter)
