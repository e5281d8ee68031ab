"""From lines of cells to a table: where it starts, which way it runs, and what is around it."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, count, zip_longest
from typing import NamedTuple

from suls.errors import InputError
from suls.formats import periods
from suls.formats.names import AMOUNTS, IGNORE, OWN, SETTABLE, Names, objection
from suls.formats.numbers import is_empty, looks_numeric, quote
from suls.formats.sheets import SEARCHED_LINES, Line, Sheet, is_blank
from suls.problem.terms import CHOICES, PAPER_NAMES

_TOTALS = re.compile(
    r"\b((sub|grand)?totals?|totale|sum|summe|gesamt|somme|suma|average|avg|mean)\b|^[Σ∑]$", re.I
)


class Setting(NamedTuple):
    """A name and a single value, above or below the table."""

    place: str
    name: str
    value: object


class Table(NamedTuple):
    """A line for each record. `across` is what a header names: a "column", or else a "row"."""

    header: Line
    lines: list[Line]
    units: Line
    settings: list[Setting]
    across: str
    notes: list[str]

    def column(self, position: int) -> list[object]:
        return [line.at(position) for line in self.lines]


def completeness(lines: list[Line], names: Names) -> int:
    """0 without a table, 2 for one with a stage and all three costs, and else 1."""
    if (index := _header_index(lines, names)) is not None:
        meanings = filter(None, map(names.meaning, lines[index].cells))
        return 1 + ({"stage", *PAPER_NAMES} <= {field for field, rank in meanings if rank <= OWN})
    return int(_demand_row(lines, names) is not None)


def find_table(sheet: Sheet, names: Names) -> Table:
    lines, across = _without_markup(sheet.lines), "column"
    if not lines:
        raise InputError("is empty")
    index, row = _header_index(lines, names), _demand_row(lines, names)
    if index is None and row is not None:
        around, (header, *body) = _turned(lines, *row, names)
        across = "row"
    else:
        index = _likeliest_header(lines, names) if index is None else index
        around, header = lines[:index], lines[index]
        body = [line for line in lines[index + 1 :] if line.cells != header.cells]
        around += filter(_is_comment, body)
        body = [line for line in body if not _is_comment(line)]

    fields, notes = [names.field(cell) for cell in header.cells], []
    keys = [p for p, field in enumerate(fields) if field in ("stage", "period")]
    amounts = [p for p, field in enumerate(fields) if field in AMOUNTS]
    units = Line(header.place, [])
    if len(body) > 1 and amounts and _is_wording(body[0], body[1], keys, amounts):
        units = body.pop(0)
        notes.append(f"{units.place} is taken for a line of units")
    while across == "row" and len(body) > 1 and _is_wording(body[-1], body[0], keys, amounts):
        notes.append(f"{body.pop().place} is taken for remarks")
    while body and amounts and _is_footer(body[-1], keys, amounts, names):
        around.append(body.pop())
    totals = {line.place for line in body if _is_total(line, keys, fields)}
    if len(totals) < len(body):
        notes += [f"{line.place} is taken for totals" for line in body if line.place in totals]
        body = [line for line in body if line.place not in totals]
    if not body:
        raise InputError(f"{header.place}: there are no rows below the header")
    if sheet.delimiter == "," and across == "column":
        _check_widths(body, header)
    return Table(header, body, units, list(_settings(around, names)), across, notes)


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
        if any(looks_numeric(below.at(p)) for p in places for below in lines[index + 1 :][:4]):
            scores[index] = len(names.fields(line.cells)), index if len(line.filled) == 1 else 0
    return max(scores, key=scores.__getitem__, default=None)


def _demand_row(lines: list[Line], names: Names) -> tuple[int, int] | None:
    """Where demand is named beside its numbers."""
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        for position, cell in enumerate(line.cells):
            if names.field(cell) == "demand" and any(map(looks_numeric, line.cells)):
                return index, position
    return None


def _likeliest_header(lines: list[Line], names: Names) -> int:
    """For the message of a table in which no demand was found."""

    def score(line: Line) -> tuple[bool, int]:
        words = [cell for cell in line.filled if not looks_numeric(cell)]
        return "demand" in names.fields(words), len(words) + len(names.fields(words))

    best = max(lines[:SEARCHED_LINES], key=score)
    if not score(best)[1]:
        raise InputError(
            f"has no header line, since {lines[0].place} holds only numbers; put one above it, "
            "with the word demand over the demands"
        )
    return lines.index(best)


def _turned(
    lines: list[Line], demand: int, named_at: int, names: Names
) -> tuple[list[Line], list[Line]]:
    """The lines around a table that has its periods across, and the table with them down."""
    is_rightwards = any(map(looks_numeric, lines[demand].cells[named_at:]))
    span = slice(named_at + 1, None) if is_rightwards else slice(0, named_at)

    def width(line: Line) -> int:
        return sum(not is_blank(cell) for cell in line.cells[span])

    def is_row(line: Line) -> bool:
        several = min(2, width(lines[demand]))
        numbers = sum(map(looks_numeric, line.cells[span]))
        is_named = names.field(line.at(named_at)) not in (None, *SETTABLE)
        return numbers >= several or (width(line) >= several and (is_named or line is top))

    top = next((ln for ln in lines[:demand] if width(ln) >= width(lines[demand]) - 1 > 0), None)
    rows = [line for line in lines if is_row(line)]
    cells = [[line.at(named_at), *line.cells[span]] for line in rows]
    named = names.fields(line[0] for line in cells)
    if rows[0] is top and not named & {"stage", "period"}:
        title = cells[0][0]
        if not names.meaning(title) and (is_blank(title) or not objection(title, ())):
            cells[0][0] = "period"  # The corner holds a title, or nothing.
    where = rows[0].place.rpartition(", ")[0]
    numbering = chain([named_at + 1], count(span.start + 1))
    turned = [
        Line(f"{where}, column {number}".removeprefix(", "), column)
        for number, column in zip(numbering, zip_longest(*cells), strict=False)
    ]
    return [line for line in lines if not is_row(line)], [line for line in turned if line.filled]


def _is_comment(line: Line) -> bool:
    first = str(line.cells[0])
    return (
        first.startswith("#") and len(line.filled) == 1 and not re.fullmatch(r"#[A-Z/0!?]+", first)
    )


def _is_wording(line: Line, record: Line, keys: list[int], amounts: list[int]) -> bool:
    """Whether it has words where a `record` has its period and its numbers."""
    cells = [line.at(position) for position in amounts]
    if any(map(looks_numeric, cells)) or any(periods.is_label(line.at(p)) for p in keys):
        return False
    if all(map(is_empty, cells)):  # A dash is no unit, unless the line also lacks a period.
        return not all(map(is_blank, cells)) and any(periods.is_label(record.at(p)) for p in keys)
    return not any(str(cell).startswith("#") for cell in cells)


def _is_footer(line: Line, keys: list[int], amounts: list[int], names: Names) -> bool:
    first = line.filled[0]
    if periods.is_label(first) or any(periods.is_label(line.at(p)) for p in keys):
        return False
    if names.field(first) in (*SETTABLE, IGNORE) or objection(first, ()):
        return len(line.filled) <= 3
    is_prose = isinstance(first, str) and re.search(r"\w[ :] ?\w", first) is not None
    return is_prose and not any(looks_numeric(line.at(position)) for position in amounts)


def _is_total(line: Line, keys: list[int], fields: Sequence[str | None]) -> bool:
    """The word stands in place of the period. Beside one, it may name a realization."""
    cells = [line.at(position) for position in keys if not is_blank(line.at(position))]
    if not cells:
        free = zip(line.cells, fields, strict=False)
        cells = [cell for cell, field in free if field is None and not is_blank(cell)][:1]
    return any(isinstance(c, str) and len(c) < 30 and _TOTALS.search(c) for c in cells)


def _check_widths(lines: list[Line], header: Line) -> None:
    for line in lines:
        if not all(map(is_blank, line.cells[len(header.cells) :])):
            raise InputError(
                f"{line.place}: has {len(line.cells)} cells where the header has "
                f"{len(header.cells)}; a number or name with a comma in it needs quotation marks"
            )


def _settings(lines: list[Line], names: Names) -> Iterator[Setting]:
    """A value stands after its name in the same cell, or in the next, or below it."""
    for line, below in zip_longest(lines, lines[1:]):
        filled = [(p, cell) for p, cell in enumerate(line.cells) if not is_blank(cell)]
        for index, (position, cell) in enumerate(filled):
            if not isinstance(cell, str) or looks_numeric(cell):
                continue
            name, *inside = re.split(r"\s*[:=]\s*", cell.strip("#* "), maxsplit=1)
            later = [*filter(None, inside), *(cell for _, cell in filled[index + 1 :][:2])]
            field = names.field(name)
            if field in CHOICES and later:
                yield Setting(line.place, name, later[0])
            elif later and looks_numeric(later[0]):
                if field in SETTABLE and any(map(looks_numeric, later[1:2])):
                    raise InputError(
                        f"{line.place}: {quote(name)} is followed by two numbers; one with a "
                        "comma in it needs quotation marks"
                    )
                yield Setting(line.place, name, later[0])
            elif below and looks_numeric(below.at(position)) and looks_numeric(below.filled[0]):
                yield Setting(below.place, name, below.at(position))
