"""From a file's bytes to lines of cells: encodings and delimiters."""

import csv
import io
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from suls import limits
from suls.errors import InputError
from suls.formats.text.numbers import looks_numeric

SEARCHED_LINES = 100
# Numbers are the same in every code page, so one stands for all; only a name's letters can differ.
_ENCODINGS = ["ascii", "utf_8", "utf_32", "utf_16", "cp1252", "latin_1"]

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

    In a workbook, `copies` are the cells that a merged one covers, `hidden` those in hidden rows
    and columns, and `unread` names the other parts that hold values.
    """

    lines: list[Line]
    delimiter: str | None = None
    name: str | None = None
    copies: frozenset[Key] = frozenset()
    hidden: frozenset[Key] = frozenset()
    unread: Sequence[str] = ()


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def decode(data: bytes, encoding: str | None) -> str:
    from charset_normalizer import from_bytes

    # The library takes a few signs among many digits for a mess, so the first that fits wins.
    fitting = from_bytes(data, cp_isolation=_ENCODINGS, threshold=100)
    names = (name for match in fitting for name in match.could_be_from_charset)
    try:
        text = data.decode(encoding or min(names, key=_ENCODINGS.index, default="latin_1"))
    except (LookupError, UnicodeError) as error:
        raise InputError(f"cannot be read with the encoding {encoding!r}: {error}") from None
    text = re.sub("[\ufeff\x00\x1a]", "", text)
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


def _split(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            place = f"line {first_line}"
            if any(cells[limits.COLUMNS :]):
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


def read_delimited(text: str, most_rows: int) -> Sheet:
    from clevercsv import Sniffer

    dialect = Sniffer().sniff(text[:20_000], delimiters=",;\t| ")
    delimiter = (dialect and dialect.delimiter) or ";"  # One column may have commas in its numbers.
    if delimiter == " ":  # A unit in brackets stays with its header.
        text = re.sub(r" +\(.*?\)", lambda unit: unit[0].replace(" ", "\xa0"), text)
    return Sheet(collect(_split(text, delimiter), most_rows), delimiter)
