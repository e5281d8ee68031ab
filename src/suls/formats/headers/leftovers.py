"""What becomes of the columns and single values that give no field: refused, harmless or named."""

import math
from collections.abc import Collection
from itertools import accumulate, pairwise

from suls.formats.cells.sheets import is_blank
from suls.formats.faults import Faults
from suls.formats.headers.columns import Columns
from suls.formats.layout.surroundings import Setting
from suls.formats.layout.table import Table
from suls.formats.ledger import holds_value
from suls.formats.text import labels
from suls.formats.text.names import IGNORE, SETTABLE, Names, as_argument, is_harmless, objection
from suls.formats.text.numbers import is_empty, is_error, is_percentage, is_zero, rough_numbers


def account_for_leftovers(columns: Columns, names: Names, faults: Faults) -> None:
    table = columns.table
    given = {*columns.positions, *(field for field, _ in columns.settings)}
    for position in columns.idle:
        header, cells = table.header.at(position), table.column(position)
        table.ledger.name_cells(table.keys(position), columns.title(position))
        if all(map(is_blank, cells)) and holds_value(header):
            continue  # The header is a number or a remark by itself.
        if names.field(header) == IGNORE or _is_harmless(columns, header, cells, given, names):
            table.ledger.settle(table.keys(position))
        elif position not in columns.forecast_extras and not names.meaning(header):
            is_share = any(map(is_percentage, cells))
            if header and (why := objection(header, given, is_share)):
                faults.add(f"{table.header.place}: the {table.across} {why}")
    for setting in table.settings:
        field = names.field(setting.name)
        table.ledger.name_cells(setting.keys, setting.name)
        if field in SETTABLE:
            continue
        if (
            field in (IGNORE, "period")
            or is_zero(setting.value)
            or is_harmless(setting.name, given)
        ):
            table.ledger.settle(setting.keys)
        elif not field and (why := objection(setting.name, given, is_percentage(setting.value))):
            as_period = f". If it is a period, give --column {as_argument(setting.name)}=period"
            faults.add(f"{setting.place}: {why}{as_period if _follows(setting, table) else ''}")


def _follows(setting: Setting, table: Table) -> bool:
    """Whether its name stands where the label of one more period would."""
    row, column = table.lines[-1].key(0)
    return bool({(row + 1, column), (row, column + 1)} & {*setting.keys[:1]})


def _is_harmless(
    columns: Columns, header: object, cells: list[object], given: Collection[str], names: Names
) -> bool:
    if all(is_empty(cell) or is_zero(cell) for cell in cells):
        return True
    if any(map(is_error, cells)):
        return False
    if names.field(header) == "period" or (header and is_harmless(header, given)):
        return True
    if header and objection(header, given):
        return False
    if not any(map(holds_value, cells)):
        return True
    if all(labels.kind(cell) == "year" for cell in cells):
        return _are_years(cells)
    values = rough_numbers(cells)
    counts_lines = len(values) > 2 and all(b - a == 1 for a, b in pairwise(values))
    # Beside known periods, 41, 42, 43 under a header of its own may as well be a limit.
    if counts_lines and header and "period" in given and values[0] > 1:
        return False
    demands = rough_numbers(columns.table.column(columns.positions["demand"]))
    is_running_total = len(values) > 2 and all(map(math.isclose, values, accumulate(demands)))
    is_index = not header and values == list(range(len(values)))
    return counts_lines or is_running_total or is_index


def _are_years(cells: list[object]) -> bool:
    """One figure throughout may as well be a capacity, so years must move on by one."""
    years = rough_numbers(cells)
    return {abs(after - before) for before, after in pairwise(years)} in ({0, 1}, {1})
