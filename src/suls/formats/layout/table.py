"""From lines of cells to a table: where it starts and ends, and which way it runs."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.cells.sheets import SEARCHED_LINES, Key, Line, Sheet, is_blank
from suls.formats.layout.surroundings import Setting, find_settings
from suls.formats.ledger import Ledger
from suls.formats.text import labels
from suls.formats.text.names import AMOUNTS, IGNORE, SETTABLE, Names, hint
from suls.formats.text.numbers import is_error, looks_like_value, looks_numeric
from suls.instance.terms import OPTIONAL_NAMES, TERMS, Kind

_OVER_WORDS = r"\W*|(units?|uom|remarks?|notes?|comments?|description)\W*|[(\[].*"


class Table(NamedTuple):
    """A line for each record. `across` is what a header names: a "column", or else a "row".

    `selecting` are the columns by which its lines were picked from among others. `shared` are the
    names of the limits that stand once for several items.
    """

    sheet: Sheet
    header: Line
    lines: list[Line]
    units: Line
    settings: list[Setting]
    across: str
    notes: list[str]
    ledger: Ledger
    selecting: tuple[int, ...] = ()
    shared: tuple[object, ...] = ()

    @property
    def width(self) -> int:
        return max(len(line.cells) for line in (self.header, *self.lines))

    def column(self, position: int) -> list[object]:
        return [line.at(position) for line in self.lines]

    def keys(self, position: int) -> list[Key]:
        """Those of a column's cells, its header and its unit among them."""
        lines = (self.header, self.units, *self.lines)
        return [line.key(position) for line in lines if position < len(line.cells)]

    def less(self, dropped: Sequence[Line], note: str | None = None) -> "Table":
        """Without these lines, which are known not to matter."""
        self.ledger.settle(key for line in dropped for key in line.all_keys)
        places = {line.place for line in dropped}
        kept = [line for line in self.lines if line.place not in places]
        return self._replace(lines=kept, notes=[*self.notes, note] if note else self.notes)


def has_table(lines: list[Line], names: Names) -> bool:
    return (_header_index(lines, names), _demand_row(lines, names)) != (None, None)


def find_table(sheet: Sheet, names: Names, has_item_headers: bool = False) -> Table:
    """With `has_item_headers`, the demands stand under the names of items."""
    lines, across = _without_markup(sheet.lines), "column"
    if not lines:
        raise InputError("is empty")
    index, row = _header_index(lines, names), _demand_row(lines, names)
    if has_item_headers:
        index = _widest_header(lines, names)
    if index is None and row is not None:
        around, (header, *body) = _turned(lines, *row, names)
        across = "row"
    else:
        index = _widest_header(lines, names) if index is None else index
        around, header = lines[:index], lines[index]
        body = [line for line in lines[index + 1 :] if line.cells != header.cells]
        around += filter(_is_comment, body)
        body = [line for line in body if not _is_comment(line)]
        beside, (header, *body) = _split_off_side_blocks([header, *body], names)
        around += beside

    ledger = Ledger(sheet.lines, sheet.copies)
    repeats = (line for line in lines if line.cells == header.cells and line.row != header.row)
    ledger.settle(key for line in repeats for key in line.all_keys)
    fields, notes = [names.field(cell) for cell in header.cells], []
    keys = [p for p, field in enumerate(fields) if field in ("stage", "period")]
    amounts = [p for p, field in enumerate(fields) if field in AMOUNTS]
    if has_item_headers or not amounts:
        amounts = [p for p in range(1, len(fields)) if p not in keys]
    units = Line(header.place, [])
    if len(body) > 1 and amounts and _is_wording(body[0], body[1], keys, amounts):
        units = body.pop(0)
        notes.append(f"{units.place} is taken for a line of units")
    while across == "row" and len(body) > 1 and _is_wording(body[-1], body[-1], keys, amounts):
        notes.append(f"{body.pop().place} is taken for remarks")
    end = _end_of_table(body, keys, amounts, names, has_item_headers, across)
    around, body = around + body[end:], body[:end]
    if not body:
        raise InputError(f"{header.place}: there are no rows below the header")
    if sheet.delimiter in (",", " ") and across == "column":
        _check_widths(body, header, sheet.delimiter)
    settings = list(find_settings(around, names))
    return Table(sheet, header, body, units, settings, across, notes, ledger)


def transposed(lines: list[Line], positions: Sequence[int]) -> list[Line]:
    """A line for each of these columns that is not empty."""
    where = lines[0].place.rpartition(", ")[0]
    turned = (
        Line(
            f"{where}, column {position + 1}".removeprefix(", "),
            [line.at(position) for line in lines],
            keys=[line.key(position) for line in lines],
        )
        for position in positions
    )
    return [line for line in turned if line.filled]


def _without_markup(lines: list[Line]) -> list[Line]:
    """Drops Markdown's fences, all that follows the closing one, and ruled lines."""
    fences = [n for n, line in enumerate(lines) if str(line.cells[0]).startswith(("```", "~~~"))]
    lines = lines[: fences[1]] if len(fences) == 2 else lines
    ruled = re.compile(r"(```|~~~).*|[-=_:+| ]*[-=_]{3}[-=_:+| ]*")
    return [line for line in lines if not ruled.fullmatch("".join(map(str, line.filled[:9])))]


def _header_index(lines: list[Line], names: Names) -> int | None:
    """The line that names the most fields, among those that name demand above a number."""
    scores = {}
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        places = [p for p, cell in enumerate(line.cells) if names.field(cell) == "demand"]
        places = [p for p in places if not labels.is_in_alphabet(line.cells[: p + 1])]
        following = lines[index + 1 : index + 5]
        is_data = 2 * sum(map(looks_numeric, line.cells)) > len(line.filled)
        if not is_data and any(
            looks_like_value(below.at(p)) for p in places for below in following
        ):
            scores[index] = len(names.fields(line.cells)), index if len(line.filled) == 1 else 0
    return max(scores, key=scores.__getitem__, default=None)


def _demand_row(lines: list[Line], names: Names) -> tuple[int, int] | None:
    """Where demand is named beside its numbers."""
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        for position, cell in enumerate(line.cells):
            if names.field(cell) != "demand" or not any(map(looks_like_value, line.cells)):
                continue
            if not labels.is_in_alphabet([above.at(position) for above in lines[: index + 1]]):
                return index, position
    return None


def _widest_header(lines: list[Line], names: Names) -> int:
    """Where no demand shows the header: the first of the widest lines that has a word."""

    def score(line: Line) -> tuple[bool, int, bool]:
        has_word = not all(map(looks_numeric, line.filled))
        is_wide = len(line.filled) > 1
        width = sum(not is_blank(cell) for cell in line.cells[1:])
        return has_word, width, is_wide and names.field(line.cells[0]) not in SETTABLE

    best = max(lines[:SEARCHED_LINES], key=score)
    if not score(best)[0]:
        raise InputError(
            f"has no header line, since {lines[0].place} holds only numbers; put one above it, "
            "with the words demand, setup_cost and holding_cost over their columns, or put each "
            "word in front of its line"
        )
    return lines.index(best)


def _turned(
    lines: list[Line], demand: int, named_at: int, names: Names
) -> tuple[list[Line], list[Line]]:
    """The lines around a table that has its periods across, and the table with them down."""
    is_rightwards = any(map(looks_like_value, lines[demand].cells[named_at:]))
    end = max(len(line.cells) for line in lines)
    span = range(named_at + 1, end) if is_rightwards else range(named_at)

    def filled(line: Line) -> list[int]:
        return [p for p in span if not is_blank(line.at(p))]

    several = min(2, len(filled(lines[demand])))
    least = len(filled(lines[demand])) - 1
    top = next((line for line in lines[:demand] if len(filled(line)) >= least > 0), None)

    def is_row(line: Line) -> bool:
        field, places = names.field(line.at(named_at)), filled(line)
        if sum(looks_like_value(line.at(p)) for p in places) >= several:
            return True
        if field in OPTIONAL_NAMES and places and top and line.row > top.row:
            # One value of a row belongs to its period, unless it stands next to its name.
            return TERMS[field].kind == Kind.QUANTITY or places[0] != span[0]
        return len(places) >= several and (field not in (None, *SETTABLE) or line is top)

    rows = [line for line in lines if is_row(line)]
    header, *body = transposed(rows, [named_at, *span])
    if rows[0] is top and not names.fields(header.cells) & {"stage", "period"}:
        title = header.cells[0]
        if not names.meaning(title) and (is_blank(title) or not hint(title)):
            # The corner holds a title, or nothing.
            header = header._replace(cells=["period", *header.cells[1:]])
    return [line for line in lines if not is_row(line)], [header, *body]


def _split_off_side_blocks(lines: list[Line], names: Names) -> tuple[list[Line], list[Line]]:
    """Past an empty column, names with their values are no columns of the table."""
    width = max(len(line.cells) for line in lines)
    if len(lines[0].filled) == width:
        return [], lines
    used = {p for line in lines for p, cell in enumerate(line.cells) if not is_blank(cell)}
    runs = [list(run) for is_used, run in groupby(range(width), used.__contains__) if is_used]
    side = [run for run in runs if len(runs) > 1 and _is_side_block(lines, run, names)]
    if not side or len(side) == len(runs):
        return [], lines
    beside = [line.picked(run) for run in side for line in lines]
    hidden = {position for run in side for position in run}
    table = [line.blanked(hidden) for line in lines]
    return [line for line in beside if line.filled], [line for line in table if line.filled]


def _is_side_block(lines: list[Line], run: list[int], names: Names) -> bool:
    header, *body = (line.picked(run) for line in lines)
    if names.fields(header.cells) & {"demand", "period", "stage"}:
        return False
    is_short = not body or not body[-1].filled
    has_no_header = not header.filled or any(map(looks_numeric, header.cells))
    has_names = any(
        isinstance(line.cells[0], str) and not looks_like_value(line.cells[0]) and line.filled[1:]
        for line in body
    )
    return has_no_header or (is_short and has_names)


def _is_comment(line: Line) -> bool:
    first = line.cells[0]
    return str(first).startswith("#") and len(line.filled) == 1 and not is_error(first)


def _is_wording(line: Line, record: Line, keys: list[int], amounts: list[int]) -> bool:
    """Whether it has words where a `record` has its period and its numbers."""
    cells = [line.at(position) for position in amounts]
    if any(map(looks_like_value, cells)) or any(map(looks_numeric, line.cells)):
        return False
    if all(map(is_blank, cells)) or any(labels.is_label(line.at(p)) for p in keys):
        return False
    # Where periods are words, a line that has one is a period, whatever stands for its demand.
    words = (str(line.at(p) or "").strip() for p in keys if not labels.is_label(record.at(p)))
    return all(re.fullmatch(_OVER_WORDS, word, re.IGNORECASE) for word in words)


def _end_of_table(
    body: list[Line], keys: list[int], amounts: list[int], names: Names, is_wide: bool, across: str
) -> int:
    """It ends before its footer, and at an empty line if no period follows that."""
    end = len(body)
    if across == "column" and body:
        at = keys or [p for p, cell in enumerate(body[0].cells) if labels.is_time(cell)][:1]
        periods = [n for n, line in enumerate(body) if any(labels.is_label(line.at(p)) for p in at)]
        if 2 * len(periods) > len(body) or (periods and periods[0] == 0 and len(periods) > 1):
            gaps = (n for n in range(periods[-1] + 1, end) if body[n].row > body[n - 1].row + 1)
            end = end if is_wide else next(gaps, end)
    while end and _is_footer(body[end - 1], body[: end - 1], keys, amounts, names, is_wide):
        end -= 1
    return end


def _is_footer(
    line: Line, above: list[Line], keys: list[int], amounts: list[int], names: Names, is_wide: bool
) -> bool:
    first = line.filled[0]
    if all(is_blank(line.at(p)) for p in (0, *keys, *amounts)) and keys:
        return True
    if names.is_a_period(first):
        return False
    if labels.is_label(first) or any(labels.is_label(line.at(p)) for p in keys):
        return False
    if labels.is_in_alphabet([earlier.filled[0] for earlier in (*above[-2:], line)]):
        return False
    if names.field(first) in (*SETTABLE, IGNORE) or hint(first):
        # Below a line that gives each item its own value, a single value is the first item's.
        terms = [t for t in above[-1:] if is_wide and names.field(t.filled[0]) in SETTABLE]
        return all(len(term.filled) <= (2 if is_wide else 3) for term in (*terms, line))
    is_prose = isinstance(first, str) and re.search(r"\w[ :] ?\w|:$", first) is not None
    if not is_prose or any(looks_like_value(line.at(position)) for position in amounts):
        return False
    # Among periods that are words, a few more words right below are one whose demand is lacking.
    has_word_periods = bool(above and keys) and not labels.is_label(above[0].at(keys[0]))
    is_adjacent = bool(above) and line.row <= above[-1].row + 1
    is_short = ":" not in str(first) and len(str(first).split()) <= 3
    has_amounts = not all(is_blank(line.at(position)) for position in amounts)
    return not ((has_word_periods or has_amounts) and is_adjacent and is_short)


def _check_widths(lines: list[Line], header: Line, delimiter: str) -> None:
    """Where a cell may hold the delimiter, a line of another width would shift its columns."""
    for line in lines:
        is_short = delimiter == " " and len(line.filled) < len(header.filled)
        if is_short or not all(map(is_blank, line.cells[len(header.cells) :])):
            raise InputError(
                f"{line.place}: has {len(line.cells)} cells where the header has "
                f"{len(header.cells)}; a cell with {delimiter!r} in it needs quotation marks"
            )
