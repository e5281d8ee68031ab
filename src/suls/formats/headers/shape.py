"""Checks on a forecast's shape, in any language: its calendar, what repeats, and what is over."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import compress

from suls.errors import InputError
from suls.formats.cells.sheets import is_blank
from suls.formats.headers.columns import Columns
from suls.formats.layout.sums import without_sums
from suls.formats.layout.surroundings import Setting
from suls.formats.ledger import Doubt
from suls.formats.request import Request
from suls.formats.text import labels
from suls.formats.text.names import LOOSE, Names, is_actuals, series_kind
from suls.formats.text.numbers import is_empty, is_zero, looks_numeric, quote, spell_name
from suls.formats.time import periods

_CALENDAR = ("date", "month", "weekday", "4 a year", "count q", "count fy")


def check_shape(columns: Columns, request: Request) -> Columns:
    """Resolves what is sure, and asks about the rest. A file with stages says all this itself."""
    given, names = set(columns.positions), request.names
    if "stage" in given:
        return columns
    if not given & {"period", "period_label"}:
        columns = _with_calendar(columns, names)
    if given & {"realization", "path", "probability", "parent"}:
        return columns
    columns = _without_opening_line(columns)
    period = columns.positions.get("period")
    if period is None and "period_label" not in given:
        period = _word_labels(columns, names)
    if period is not None:
        table = without_sums(columns.table, period, columns.positions["demand"], names)
        columns = replace(columns, table=table)
    _check_one_series(columns, request)
    return _without_past(columns, names)


def _unknown(columns: Columns, names: Names) -> list[int]:
    return [p for p in columns.idle if not names.meaning(columns.table.header.at(p))]


def _with_calendar(columns: Columns, names: Names) -> Columns:
    """Dates under any header, or none, set the order: they may well run newest first."""
    candidates = {}
    for position in _unknown(columns, names):
        cells = columns.table.column(position)
        times = [labels.spell(cell) for cell in cells if labels.is_time(cell)]
        if 2 * len(times) > len(cells) and (len(set(times)) > 1 or len(cells) == 1):
            candidates[position] = len(set(times))
    if not candidates:
        return columns
    finest = max(candidates, key=candidates.__getitem__)
    positions, ranks = columns.positions | {"period": finest}, columns.ranks | {"period": LOOSE}
    return replace(columns, positions=positions, ranks=ranks)


def _word_labels(columns: Columns, names: Names) -> int | None:
    """A column in which each line has a word of its own names the periods, in whatever language."""
    for position in _unknown(columns, names):
        cells = columns.table.column(position)
        is_text = not any(is_blank(cell) or looks_numeric(cell) for cell in cells[:-1])
        if is_text and len(set(map(spell_name, cells))) == len(cells):
            return position
    return None


def _without_opening_line(columns: Columns) -> Columns:
    """An MRP grid starts with a period 0, which holds the stock on hand and no demand."""
    table, stock = columns.table, columns.positions.get("initial_stock")
    first = table.lines[0]
    others = [p for field, p in columns.positions.items() if field not in ("period", "year")]
    if len(table.lines) < 2 or not all(is_empty(first.at(p)) for p in others if p != stock):
        return columns
    if stock is None or is_empty(first.at(stock)):
        period = columns.positions.get("period")
        is_period_zero = period is not None and is_zero(first.at(period))
        if is_period_zero and any(field == "initial_stock" for field, _ in columns.settings):
            return replace(columns, table=table._replace(lines=table.lines[1:]))
        return columns
    opening = Setting(first.place, str(table.header.at(stock)), first.at(stock), ())
    table.ledger.settle(first.key(position) for position in columns.positions.values())
    settings = [*columns.settings, ("initial_stock", opening)]
    return replace(columns, table=table._replace(lines=table.lines[1:]), settings=settings)


def _check_one_series(columns: Columns, request: Request) -> None:
    """Items that are stacked, interleaved or added up must not pass for one long forecast."""
    has_one_line_a_period = bool(columns.times) and not (columns.repeats_a_period or request.every)
    unknown = _unknown(columns, request.names)
    for position in sorted(unknown, key=lambda p: not series_kind(columns.title(p))):
        cells = columns.table.column(position)
        sizes = Counter(_filled_down(cells))
        is_text = all(
            name and not (looks_numeric(name) or labels.kind(name) in _CALENDAR) for name in sizes
        )
        repeats = (max if request.every else min)(sizes.values()) > 1
        is_series = (
            is_text and repeats and not (has_one_line_a_period or any(map(is_actuals, cells)))
        )
        if len(sizes) > 1 and (is_series or series_kind(columns.title(position))):
            raise columns.several_series(position, columns.table.header.place)


def _filled_down(cells: list[object]) -> list[str]:
    """A name that stands once, at the head of its lines, goes with all of them."""
    names = [""]
    for cell in cells:
        names.append(names[-1] if is_blank(cell) else spell_name(cell).casefold())
    return names[1:]


def _without_past(columns: Columns, names: Names) -> Columns:
    """The earliest periods are over if they alone have actual figures, or are marked as actual."""
    table = columns.table
    for position in _unknown(columns, names):
        cells, title = table.column(position), columns.title(position)
        is_over = list(map(looks_numeric if is_actuals(title) else is_actuals, cells))
        if all(is_over) or not any(is_over):
            continue
        places = list(range(len(cells)))
        with suppress(InputError):  # What is wrong with the labels is said later.
            times = [time[0] for time in columns.times] or list(map(str, places))
            places = periods.rank(times, "", None, [""] * len(times), names.is_a_period)[0]
        if set(compress(places, is_over)) == set(sorted(places)[: sum(is_over)]):
            past = list(compress(table.lines, is_over))
            note = f"the {len(past)} lines that {quote(title)} shows to be past are not planned"
            return replace(columns, table=table.less(past, note))
        question = f"{table.header.place}: {quote(title)} has actual periods after others"
        table.ledger.doubt(table.keys(position), Doubt.about(title, question))
    return columns
