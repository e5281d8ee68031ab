"""Checks on a forecast's shape, in any language: what repeats, counts down or is over."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress, pairwise

from suls.errors import InputError
from suls.formats.cells.sheets import is_blank
from suls.formats.headers.columns import Columns
from suls.formats.layout.sums import without_sums
from suls.formats.layout.surroundings import Setting
from suls.formats.text import labels
from suls.formats.text.names import IGNORE, LOOSE, Names, as_argument, is_actuals, series_kind
from suls.formats.text.numbers import (
    is_empty,
    is_zero,
    looks_like_value,
    looks_numeric,
    quote,
    spell_name,
)


def check_shape(columns: Columns, names: Names) -> Columns:
    """Resolves what is sure, and asks about the rest. A file with stages says all this itself."""
    given = set(columns.positions)
    if "stage" in given:
        return columns
    if not given & {"period", "period_label"}:
        columns = _with_calendar(columns, names)
    if given & {"realization", "path", "probability", "parent"}:
        return columns
    columns = _without_opening_line(columns)
    period = columns.positions.get("period")
    if period is None and "period_label" not in given:
        _check_counting_down(columns, names)
        period = _word_labels(columns, names)
    if period is not None:
        table = without_sums(columns.table, period, columns.positions["demand"], names)
        columns = replace(columns, table=table)
    _check_one_series(columns, names)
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
    if stock is None or not looks_like_value(first.at(stock)):
        period = columns.positions.get("period")
        is_period_zero = period is not None and is_zero(first.at(period))
        if is_period_zero and any(field == "initial_stock" for field, _ in columns.settings):
            return replace(columns, table=table._replace(lines=table.lines[1:]))
        return columns
    opening = Setting(first.place, str(table.header.at(stock)), first.at(stock), ())
    table.ledger.settle(first.key(position) for position in columns.positions.values())
    settings = [*columns.settings, ("initial_stock", opening)]
    return replace(columns, table=table._replace(lines=table.lines[1:]), settings=settings)


def _check_counting_down(columns: Columns, names: Names) -> None:
    for position in _unknown(columns, names):
        texts = [labels.plain(labels.spell(cell)) for cell in columns.table.column(position)]
        numbers = [counted.number for text in texts if (counted := labels.count(text))]
        steps = [after - before for before, after in pairwise(numbers)]
        if len(numbers) == len(texts) > 2 and 3 * steps.count(-1) >= 2 * len(steps):
            header = as_argument(columns.title(position))
            raise InputError(
                f"{columns.table.header.place}: the {columns.table.across} "
                f"{quote(columns.title(position))} counts down from {numbers[0]}. If it numbers "
                f"the periods, newest first, give --column {header}=period; if the lines are in "
                f"order of time, --column {header}={IGNORE}"
            )


def _check_one_series(columns: Columns, names: Names) -> None:
    """Items that are stacked or interleaved must not pass for one long forecast."""
    table, times = columns.table, columns.times
    has_one_line_a_period = bool(times) and not columns.repeats_a_period
    for position in sorted(
        _unknown(columns, names), key=lambda p: not series_kind(columns.title(p))
    ):
        is_named = series_kind(columns.title(position)) is not None
        if has_one_line_a_period and not is_named:
            continue
        groups = _filled_down(table.column(position))
        sizes = Counter(groups)
        if len(sizes) < 2 or all(
            labels.kind(group) == "year" or _is_short_year(group) for group in sizes
        ):
            continue
        is_equal = len(set(sizes.values())) == 1 and len(sizes) < len(groups)
        if times:
            is_split = len(set(zip(groups, times, strict=True))) == len(times)
            is_series = is_split and min(sizes.values()) > 1 and (is_equal or _is_stacked(groups))
        else:
            is_text = not any(map(looks_numeric, sizes))
            is_series = is_equal and (is_text or _comes_round(groups))
        if is_named or is_series:
            raise columns.several_series(position, table.header.place)


def _filled_down(cells: list[object]) -> list[str]:
    """A name that stands once, at the head of its lines, goes with all of them."""
    names = [""]
    for cell in cells:
        names.append(names[-1] if is_blank(cell) else spell_name(cell).casefold())
    return names[1:]


def _is_short_year(text: str) -> bool:
    return re.fullmatch(r"(fy|y|yr|year) ?\d\d?", text) is not None


def _is_stacked(groups: list[str]) -> bool:
    return sum(before != after for before, after in pairwise(groups)) == len(set(groups)) - 1


def _comes_round(groups: list[str]) -> bool:
    """Whether they count up by one, and then start again."""
    size = len(set(groups))
    if size < 3 or not all(map(str.isdigit, groups)):
        return False
    return all(int(group) == int(groups[0]) + n % size for n, group in enumerate(groups))


def _without_past(columns: Columns, names: Names) -> Columns:
    """Where only the first periods have actual figures, or are marked so, they are over."""
    table = columns.table
    for position in _unknown(columns, names):
        cells, mark = table.column(position), columns.title(position)
        if is_actuals(mark):
            is_over = [looks_numeric(cell) for cell in cells]
        else:
            # A single letter, which a header may be, says too little in a cell.
            is_over = [len(str(cell)) > 1 and is_actuals(cell) for cell in cells]
            mark = next((str(cell) for cell in compress(cells, is_over)), mark)
        changes = sum(before != after for before, after in pairwise(is_over))
        if changes == 1:
            past = [line for line, over in zip(table.lines, is_over, strict=True) if over]
            note = (
                f"the {len(past)} lines that have {quote(mark)} are taken for the past, "
                "and are not planned"
            )
            return replace(columns, table=table.less(past, note))
    return columns
