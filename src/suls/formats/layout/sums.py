"""Lines that add up other lines, and so are no periods."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from suls.errors import InputError
from suls.formats.cells.sheets import Line, is_blank
from suls.formats.layout.table import Table
from suls.formats.ledger import Doubt
from suls.formats.text import labels
from suls.formats.text.names import IGNORE, Names, column_flag
from suls.formats.text.numbers import looks_numeric, quote, rough_numbers, spell_name

_TOTAL = r"\b((sub|grand)?totals?|totale|sum|summe|gesamt|somme|suma)\b|^[Σ∑]$"
_MEAN = r"^(average|avg|mean)\W*( per \w+)?$"


def is_total(cell: object) -> bool:
    is_short = isinstance(cell, str) and len(cell) < 30
    return is_short and re.search(f"{_TOTAL}|{_MEAN}", str(cell).strip(), re.I) is not None


def adds_up(whole: float, parts: Iterable[float]) -> bool:
    """As far as a sheet that shows rounded figures can tell."""
    parts = list(parts)
    is_whole = all(number.is_integer() for number in (whole, *parts))
    return abs(whole - sum(parts)) <= (1e-9 if is_whole and whole < 1000 else 1e-3 * abs(whole))


def amounts_of(cells: list[object]) -> list[float]:
    return [0.0 if math.isnan(value) else value for value in rough_numbers(cells)]


def without_totals(table: Table, names: Names) -> Table:
    """Drops the lines that call themselves totals. One that does not add up is asked about."""
    fields = [names.field(cell) for cell in table.header.cells]
    keys = [p for p, field in enumerate(fields) if field in ("stage", "period")]
    titles = [_title(line, keys, fields, names) for line in table.lines]
    marked = [index for index, title in enumerate(titles) if title]
    if len(marked) in (0, len(titles)):
        return table
    numeric = [p for p, cell in enumerate(table.lines[marked[0]].cells) if looks_numeric(cell)]
    position = fields.index("demand") if "demand" in fields else max(numeric, default=0)
    values = amounts_of(table.column(position))
    regular = [0.0 if title else value for title, value in zip(titles, values, strict=True)]
    kept = [line for line, title in zip(table.lines, titles, strict=True) if not title]
    # Where the periods are only words, Average may well be one of them.
    has_times = any(map(labels.is_label, kept[0].picked(keys or [0]).cells))
    for index in marked:
        line, title = table.lines[index], titles[index]
        if re.search(_MEAN, title, re.I):
            is_right = has_times and abs(values[index] - sum(regular) / len(kept)) <= 0.51
        else:
            is_right = not values[index] or _sums_neighbours(values[index], regular, index)
        if is_right:
            table.ledger.settle(line.all_keys)
        question = f"{line.place}: {quote(title)} is not plainly a total of its neighbours"
        as_period = f"; if it is a period, give {column_flag(title, 'period')}"
        table.ledger.doubt(line.all_keys, Doubt.about(title, question + as_period))
    note = f"these are taken for totals: {'; '.join(table.lines[n].place for n in marked[:4])}"
    return table._replace(lines=kept, notes=[*table.notes, note + " and more" * (len(marked) > 4)])


def _title(line: Line, keys: list[int], fields: list[str | None], names: Names) -> str:
    """The word stands in place of the period. Beside one, it may name a realization."""
    cells = [line.at(position) for position in keys if not is_blank(line.at(position))]
    if not cells:
        free = zip(line.cells, fields, strict=False)
        cells = [cell for cell, field in free if field is None and not is_blank(cell)][:1]
    return next((spell_name(c) for c in cells if is_total(c) and not names.is_a_period(c)), "")


def _sums_neighbours(value: float, regular: list[float], index: int, least: int = 1) -> bool:
    """Whether a run of at least so many lines, next to `index`, adds up to `value`."""
    sides = regular[:index][::-1], regular[index + 1 :]
    runs = (list(accumulate(side))[least - 1 :] for side in sides)
    return any(adds_up(value, [running]) for run in runs for running in run)


def without_sums(table: Table, period: int, demand: int, names: Names) -> Table:
    """Drops a quarter or a year that adds up its months, and asks about a sum among words."""
    table = table.less([line for line in table.lines if names.field(line.at(period)) == IGNORE])
    if not table.lines:
        raise InputError(f"{table.header.place}: every line is ignored")
    cells, values = table.column(period), amounts_of(table.column(demand))
    kinds = labels.kinds(cells)
    usual = Counter(kinds).most_common(1)[0][0]
    for index in _sums_of_words(values) if usual == "word" else ():
        if not (is_blank(label := cells[index]) or names.is_a_period(label)):
            raise InputError(
                f"{table.lines[index].place}: {quote(label)} is the sum of its neighbours. If it "
                f"is a total, give {column_flag(label, IGNORE)}; if it is a period, "
                f"{column_flag(label, 'period')}"
            )
    regular = [value if own == usual else 0.0 for value, own in zip(values, kinds, strict=True)]
    sums = [
        table.lines[index]
        for index, own in enumerate(kinds)
        if own in ("year", "4 a year", "count q", "count h", "count fy")
        if usual in ("month", "date") and not names.is_a_period(cells[index])
        if _sums_neighbours(values[index], regular, index, least=2)
    ]
    shown = ", ".join(labels.spell(line.at(period)) for line in sums[:4])
    return table.less(sums, f"these add up other periods: {shown}") if sums else table


def _sums_of_words(values: list[float]) -> list[int]:
    """Where all labels are only words: the lines that add up all since the last such line."""
    if len(values) > 3 and min(values) > 0 and adds_up(values[0], values[1:]):
        return [0]
    suspects, since = [], list[float]()
    for index, value in enumerate(values):
        if sum(part > 0 for part in since) >= 3 and adds_up(value, since):
            suspects.append(index)
            since = []
        else:
            since.append(value)
    return suspects
