"""From lines of cells to an instance, step by step."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from suls.errors import InputError
from suls.formats.columns import Columns, choose_columns
from suls.formats.layout import find_table
from suls.formats.names import Names
from suls.formats.records import read_records
from suls.formats.sheets import Sheet
from suls.formats.stages import build_stages
from suls.formats.values import Cells
from suls.problem.instance import Instance, require_size


class Request(NamedTuple):
    """What the user has said besides the file. `values` hold for all periods."""

    names: Names
    only: Mapping[str, str]
    values: Mapping[str, Any]
    decimal: str | None = None


def build_instance(sheet: Sheet, request: Request) -> Instance:
    table = find_table(sheet, request.names)
    require_size(1, len(table.lines))
    columns = choose_columns(table, request.names, request.only)
    if columns.period_only_labels:
        with suppress(InputError):
            return _assemble(sheet, columns, request)
        columns = columns.without("period", "year")
    return _assemble(sheet, columns, request)


def _assemble(sheet: Sheet, columns: Columns, request: Request) -> Instance:
    cells = Cells(columns, request.names, request.decimal, sheet.delimiter)
    records, singles = read_records(cells, request.values)
    stages, labels = build_stages(records, cells, singles.get("decide") == "before")
    unused = [*map(columns.title, cells.idle), *columns.idle_settings]
    notes = [*sheet.notes, *cells.notes]
    return Instance(stages, labels=labels, notes=notes, unused_columns=unused, **singles)
