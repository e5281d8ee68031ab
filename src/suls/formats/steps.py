"""From a table to an instance, step by step."""

from contextlib import suppress

from suls import limits
from suls.errors import InputError
from suls.formats.build.qualifiers import doubted_words
from suls.formats.build.records import read_records
from suls.formats.build.stages import build_stages
from suls.formats.build.values import Cells
from suls.formats.cells.sheets import Sheet
from suls.formats.headers.columns import Columns, choose_columns
from suls.formats.headers.leftovers import account_for_cells
from suls.formats.headers.shape import check_shape
from suls.formats.layout.selection import check_headers_named, keep_only, without_hidden
from suls.formats.layout.sums import without_totals
from suls.formats.layout.table import Table, find_table
from suls.formats.ledger import Doubt
from suls.formats.request import Request
from suls.formats.text.names import FIELDS
from suls.instance.instance import Instance, Reading


def build_instance(sheet: Sheet, request: Request) -> Instance:
    return instance_of(select_table(sheet, request), request)


def select_table(sheet: Sheet, request: Request, has_item_headers: bool = False) -> Table:
    table = find_table(without_hidden(sheet, request), request.names, has_item_headers)
    check_headers_named(table, request)
    return keep_only(without_totals(table, request.names), request.only)


def instance_of(table: Table, request: Request) -> Instance:
    way_out = "use fewer rows, or plan a file of several items with --each"
    limits.require(len(table.lines), limits.ROWS, "rows of data", way_out)
    columns = check_shape(choose_columns(table, request.names), request)
    if columns.period_only_labels:
        with suppress(InputError):
            return _assemble(columns, request)
        columns = columns.without("period", "year")
    return _assemble(columns, request)


def _assemble(columns: Columns, request: Request) -> Instance:
    table, names, cells = columns.table, request.names, Cells(columns, request)
    account_for_cells(columns, names)
    doubts = [*doubted_words(cells), *table.ledger.doubts(names, cells.period_span)]
    doubts += [
        Doubt.about(name, f"the {name} holds values, and is not read")
        for name in table.sheet.unread
        if not (names.is_assigned(name) or names.is_assigned(name.removeprefix("sheet ")))
    ]
    records, singles = read_records(cells, [] if request.ignore_rest else doubts)
    stages, labels = build_stages(records, cells, singles.get("decide") == "before")
    sources = {field: cells.sources[field] for field in FIELDS if field in cells.sources}
    return Instance(
        stages,
        labels=labels,
        notes=cells.notes,
        unused_columns=[*map(columns.title, columns.idle), *columns.idle_settings],
        left_out=[doubt.name for doubt in doubts],
        reading=Reading(table.sheet.name, sources),
        **singles,
    )
