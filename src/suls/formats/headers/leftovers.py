"""What becomes of the columns and single values that give no field: harmless, or asked about."""

import math
from collections.abc import Collection
from itertools import accumulate, pairwise

from suls.formats.cells.sheets import is_blank
from suls.formats.headers.columns import Columns
from suls.formats.layout.sums import adds_up, amounts_of, is_total
from suls.formats.layout.table import Table
from suls.formats.ledger import Doubt
from suls.formats.text import labels
from suls.formats.text.names import AMOUNTS, IGNORE, Names, column_flag, hint, is_harmless
from suls.formats.text.numbers import is_empty, is_error, is_zero, quote, rough_numbers
from suls.formats.text.spellings import NOT_MODELLED
from suls.formats.text.words import holds_value


def account_for_cells(columns: Columns, names: Names) -> None:
    """A column of plain text is left to the ledger, which looks for scales and rates in it."""
    table, ledger = columns.table, columns.table.ledger
    given = {*columns.positions, *(field for field, _ in columns.settings)}
    for position in (*columns.positions.values(), *table.selecting):
        ledger.settle(table.keys(position))
    ledger.settle(key for _, setting in columns.settings for key in setting.keys)

    for position in columns.idle:
        header, cells = table.header.at(position), table.column(position)
        about = hint(header) if header and hint(header) not in given else None
        if "period" not in given and _counts_down(cells):
            about = "period"
        if all(map(is_blank, cells)):
            continue  # The header is a remark by itself.
        if names.field(header) == IGNORE or _is_harmless(columns, position, given, names):
            ledger.settle(table.keys(position))
        elif about or any(map(holds_value, cells)):
            doubt = _doubt(table, table.header.place, columns.title(position), about, names)
            ledger.doubt(table.keys(position), doubt)
    for place, name, value, keys, _ in table.settings:
        if names.field(name) in (IGNORE, "period") or is_zero(value) or is_harmless(name, given):
            ledger.settle(keys)
        elif name in columns.idle_settings:
            ledger.doubt(keys, _doubt(table, place, name, hint(name), names))


def _doubt(table: Table, place: str, name: str, about: str | None, names: Names) -> Doubt:
    cause = "is not understood"
    if name in table.shared:
        cause = "stands once for several items, which are planned apart; if each has it to itself, "
        cause += f"give {column_flag(name, str(names.field(name)))}"
    elif about == NOT_MODELLED:
        cause = "changes the problem in a way that the model has no place for"
    elif about:
        cause = f"is not understood; if it is {about} as written, give {column_flag(name, about)}"
    return Doubt.about(name, f"{place}: {quote(name, 80)} {cause}")


def _counts_down(cells: list[object]) -> bool:
    counts = [labels.count(labels.plain(labels.spell(cell))) for cell in cells]
    steps = [after.number - before.number for before, after in pairwise(filter(None, counts))]
    return all(counts) and 3 * steps.count(-1) >= 2 * len(steps) > 2


def _is_harmless(columns: Columns, position: int, given: Collection[str], names: Names) -> bool:
    header, cells = columns.table.header.at(position), columns.table.column(position)
    if all(is_empty(cell) or is_zero(cell) for cell in cells):
        return True
    if any(map(is_error, cells)) or (header and hint(header)):
        return False
    if names.field(header) == "period" or (header and is_harmless(header, given)):
        return True
    values = rough_numbers(cells)
    if is_total(header):
        used = (position for field, position in columns.positions.items() if field in AMOUNTS)
        others = map(amounts_of, map(columns.table.column, used))
        return all(map(adds_up, values, zip(*others, strict=True)))
    steps = {after - before for before, after in pairwise(values)}
    if all(labels.kind(cell) == "year" for cell in cells):
        # One figure throughout may as well be a capacity, so years must move on by one.
        return {abs(step) for step in steps} in ({0, 1}, {1})
    # Beside known periods, 41, 42, 43 under a header of its own may as well be a limit.
    may_count = not header or "period" not in given or values[0] <= 1
    demands = rough_numbers(columns.table.column(columns.positions["demand"]))
    is_running_total = all(map(math.isclose, values, accumulate(demands)))
    is_index = not header and values == list(range(len(values)))
    return is_index or (len(values) > 2 and ((may_count and steps == {1}) or is_running_total))
