"""From a table to an instance, step by step."""

from contextlib import suppress

from suls import limits
from suls.errors import InputError
from suls.formats.build.records import read_records
from suls.formats.build.stages import build_stages
from suls.formats.build.values import Cells
from suls.formats.cells.sheets import Sheet
from suls.formats.faults import Faults
from suls.formats.headers.columns import Columns, choose_columns
from suls.formats.headers.leftovers import account_for_leftovers
from suls.formats.headers.shape import check_shape
from suls.formats.layout.selection import check_headers_named, keep_only
from suls.formats.layout.sums import without_totals
from suls.formats.layout.table import Table, find_table
from suls.formats.request import Request
from suls.formats.text.names import FIELDS
from suls.problem.instance import Instance, Reading


def build_instance(sheet: Sheet, request: Request) -> Instance:
    return instance_of(select_table(sheet, request), request)


def select_table(sheet: Sheet, request: Request, has_item_headers: bool = False) -> Table:
    table = find_table(sheet, request.names, has_item_headers)
    check_headers_named(table, request)
    return keep_only(without_totals(table, request.names), request.only)


def instance_of(table: Table, request: Request) -> Instance:
    way_out = "use fewer rows, or plan a file of several items with --each"
    limits.require(len(table.lines), limits.ROWS, "rows of data", way_out)
    columns, faults = choose_columns(table, request.names), Faults()
    is_shapeless = True
    with faults.gathering():
        columns, is_shapeless = check_shape(columns, request.names), False
    if is_shapeless:  # What is wrong with the periods has been said.
        columns = columns.without("period", "year")
    if columns.period_only_labels:
        with suppress(InputError):
            return _assemble(columns, request, Faults())
        columns = columns.without("period", "year")
    return _assemble(columns, request, faults)


def _assemble(columns: Columns, request: Request, faults: Faults) -> Instance:
    table, names = columns.table, request.names
    account_for_leftovers(columns, names, faults)
    cells = Cells(columns, request)
    records, singles = read_records(cells, faults)
    stages, labels = build_stages(records, cells, singles.get("decide") == "before")

    for position in (*columns.positions.values(), *table.selecting):
        table.ledger.settle(table.keys(position))
    table.ledger.settle(key for _, setting in columns.settings for key in setting.keys)
    sheets = [f"sheet {title}" for title in table.sheet.unread_sheets]
    unread = [name for name in sheets if not names.ignores(name, name.removeprefix("sheet "))]
    return Instance(
        stages,
        labels=labels,
        notes=[*table.sheet.notes, *cells.notes],
        unused_columns=[*map(columns.title, cells.idle), *columns.idle_settings],
        left_out=[*table.ledger.left_out(names), *unread],
        reading=Reading(
            table.sheet.name, {f: cells.sources[f] for f in FIELDS if f in cells.sources}
        ),
        **singles,
    )
