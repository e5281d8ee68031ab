"""Lines that add up other lines, and so are no periods."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from suls.errors import InputError
from suls.formats.cells.sheets import Line, is_blank
from suls.formats.layout.table import Table
from suls.formats.text import labels
from suls.formats.text.names import IGNORE, Names, as_argument
from suls.formats.text.numbers import looks_numeric, quote, rough_numbers, spell_name

_TOTALS = re.compile(
    r"\b((sub|grand)?totals?|totale|sum|summe|gesamt|somme|suma|average|avg|mean)\b|^[Σ∑]$", re.I
)


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and _TOTALS.search(cell) is not None


def adds_up(whole: float, parts: Iterable[float]) -> bool:
    """As far as a sheet that shows rounded figures can tell."""
    parts = list(parts)
    is_whole = all(number.is_integer() for number in (whole, *parts))
    return abs(whole - sum(parts)) <= (1e-9 if is_whole and whole < 1000 else 1e-3 * abs(whole))


def without_totals(table: Table, names: Names) -> Table:
    """Drops the lines that call themselves totals. One that does not add up is left out by name."""
    fields = [names.field(cell) for cell in table.header.cells]
    keys = [p for p, field in enumerate(fields) if field in ("stage", "period")]
    titles = [_title(line, keys, fields) for line in table.lines]
    marked = [index for index, title in enumerate(titles) if is_total(title)]
    if len(marked) in (0, len(titles)):
        return table
    numeric = [p for p, cell in enumerate(table.lines[marked[0]].cells) if looks_numeric(cell)]
    position = fields.index("demand") if "demand" in fields else max(numeric, default=0)
    values = [0.0 if math.isnan(v) else v for v in rough_numbers(table.column(position))]
    regular = [0.0 if is_total(title) else v for title, v in zip(titles, values, strict=True)]
    mean = sum(regular) / (len(titles) - len(marked))
    for index in marked:
        line = table.lines[index]
        is_mean = abs(values[index] - mean) <= 0.51
        if not values[index] or is_mean or _sums_neighbours(values[index], regular, index):
            table.ledger.settle(line.all_keys)
        table.ledger.name_cells(line.all_keys, spell_name(titles[index]))
    notes = [f"{table.lines[index].place} is taken for totals" for index in marked]
    if len(notes) > 3:
        notes = [f"{len(notes)} lines are taken for totals, from {table.lines[marked[0]].place} on"]
    kept = [line for line, title in zip(table.lines, titles, strict=True) if not is_total(title)]
    return table._replace(lines=kept, notes=[*table.notes, *notes])


def _title(line: Line, keys: list[int], fields: list[str | None]) -> object:
    """The word stands in place of the period. Beside one, it may name a realization."""
    cells = [line.at(position) for position in keys if not is_blank(line.at(position))]
    if not cells:
        free = zip(line.cells, fields, strict=False)
        cells = [cell for cell, field in free if field is None and not is_blank(cell)][:1]
    return next(filter(is_total, cells), None)


def _sums_neighbours(value: float, regular: list[float], index: int, least: int = 1) -> bool:
    """Whether a run of at `least` so many lines, next to `index`, adds up to `value`."""
    sides = regular[:index][::-1], regular[index + 1 :]
    runs = (list(accumulate(side))[least - 1 :] for side in sides)
    return any(adds_up(value, [running]) for run in runs for running in run)


def without_sums(table: Table, period: int, demand: int, names: Names) -> Table:
    """Drops a sum that its label or its repeating shows to be one, and asks about any other."""
    table = table.less([line for line in table.lines if names.field(line.at(period)) == IGNORE])
    if not table.lines:
        raise InputError(f"{table.header.place}: every line is ignored")
    cells = table.column(period)
    kinds = labels.kinds(cells)
    usual = Counter(kinds).most_common(1)[0][0]
    if usual != "word" and len(set(kinds)) == 1:
        return table
    values, kept = rough_numbers(table.column(demand)), list(map(names.is_a_period, cells))
    regular = [value if own == usual else 0.0 for value, own in zip(values, kinds, strict=True)]
    odd = [index for index, own in enumerate(kinds) if own != usual and not kept[index]]
    sums = [index for index in odd if _sums_neighbours(values[index], regular, index, least=2)]
    is_pattern = len(sums) == len(odd) > 1
    sure = [index for index in sums if is_pattern or _is_longer_span(kinds[index], usual)]
    doubted = {*sums, *(_sums_of_words(values) if usual == "word" and not sure else ())} - {*sure}
    _ask_about([table.lines[index] for index in sorted(doubted) if not kept[index]], period)
    if not sure:
        return table
    lines = [table.lines[index] for index in sure]
    shown = ", ".join(_name_of(line, period) for line in lines[:4])
    which, more = "" if len(lines) == 1 else "each of ", " and others" if len(lines) > 4 else ""
    return table.less(lines, f"{which}{shown}{more} adds up other periods, and is left aside")


def _is_longer_span(kind: str, usual: str) -> bool:
    """A year or a quarter among months or dates says by its label that it is their total."""
    return kind in ("year", "4 a year", "count q") and usual in ("month", "date")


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


def _ask_about(lines: list[Line], period: int) -> None:
    def flags(field: str) -> str:
        return " ".join(f"--column {as_argument(line.at(period))}={field}" for line in lines)

    if blank := [line for line in lines if is_blank(line.at(period))]:
        raise InputError(
            f"{blank[0].place}: has no label, and is the sum of its neighbours; if it is a total, "
            "delete it, and otherwise give it a label"
        )
    if lines:
        raise InputError(
            f"{lines[0].place}: {quote(lines[0].at(period))} is the sum of its neighbours. If it "
            f"is a total, give {flags(IGNORE)}; if it is a period, {flags('period')}"
        )


def _name_of(line: Line, period: int) -> str:
    label = line.at(period)
    return line.place if is_blank(label) else quote(labels.spell(label))
