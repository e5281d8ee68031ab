"""From a file's bytes to lines of cells: encodings and delimiters."""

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
    if delimiter == " ":  # A unit in brackets stays with its header.
        text = re.sub(r" +\(.*?\)", lambda unit: unit[0].replace(" ", "\xa0"), text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            place = f"line {first_line}"
            if reader.line_num > first_line and _swallows_rows(cells, delimiter):
                raise InputError(f"{place}: a quotation mark is opened and not closed")
            yield Line(place, cells, first_line)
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


class Fitness(NamedTuple):
    """How many fields a delimiter brings out, and how many lines it splits below a header."""

    fields: int
    split_lines: int


def _fitness(text: str, delimiter: str, names: Names) -> Fitness:
    lines: list[Line] = []
    # A fault may come of the wrong delimiter; the right one reports what is really wrong.
    with suppress(InputError):
        first_lines = islice(_split(text, delimiter), 10 * SEARCHED_LINES)
        lines.extend(islice((line for line in first_lines if line.filled), SEARCHED_LINES))
    if delimiter == " ":  # It also splits any title, which no line of its width follows.
        split = [line for line in lines if len(line.cells) > 1]
        widths = Counter(len(line.filled) for line in split)
        even = (line for line in split if 2 * widths[len(line.filled)] > len(lines))
        return Fitness(max((len(names.fields(line.cells)) for line in even), default=0), 0)
    down = len(names.fields(line.filled[0] for line in lines))
    across = [len(names.fields(line.cells)) for line in lines] or [0]
    from_header = [line for line in lines[across.index(max(across)) :] if len(line.cells) > 1]
    has_words = not all(looks_numeric(cell) for line in from_header for cell in line.filled)
    return Fitness(max(down, *across), len(from_header) if has_words else 0)


def read_delimited(text: str, names: Names, most_rows: int) -> Sheet:
    """Split text at the delimiter that brings out the header best.

    A sniffer that knows no headers favours more cells, and splits `Jan 2027,127` at the space.
    """
    fitness = {candidate: _fitness(text[:200_000], candidate, names) for candidate in ",;\t| "}
    delimiter = max(fitness, key=fitness.__getitem__)
    if delimiter == "," and not fitness[","].split_lines and "," in text.replace(",\n", ""):
        delimiter = ";"  # One column, whose commas are in its numbers.
    return Sheet(collect(map(_within_width, _split(text, delimiter)), most_rows), delimiter)


def _within_width(line: Line) -> Line:
    if any(line.cells[limits.COLUMNS :]):
        limits.require(len(line.cells), limits.COLUMNS, f"columns on {line.place}", "delete some")
    return line._replace(cells=line.cells[: limits.COLUMNS])
