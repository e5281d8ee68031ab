"""A file of several items, split into a table for each."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from suls import limits
from suls.errors import InputError
from suls.formats.cells.sheets import Line, Sheet, is_blank
from suls.formats.headers.columns import refuse_year_grid
from suls.formats.layout.selection import position_of
from suls.formats.layout.sums import adds_up, amounts_of, is_total, without_totals
from suls.formats.layout.surroundings import Setting
from suls.formats.layout.table import Table, transposed
from suls.formats.request import Request
from suls.formats.steps import select_table
from suls.formats.text import labels
from suls.formats.text.names import (
    IGNORE,
    LOOSE,
    SETTABLE,
    USUAL,
    Names,
    as_argument,
    hint,
    is_identifier,
    is_nameless,
    series_kind,
)
from suls.formats.text.numbers import (
    SCALE,
    listed,
    looks_like_value,
    quote,
    rough_numbers,
    spell_name,
)
from suls.instance.terms import TERMS, Kind

Items = dict[str, Table]
Item = TypeVar("Item")
# One of these above several items may be meant for each, or for all together.
_SHAREABLE = {"initial_stock", *(name for name, t in TERMS.items() if t.kind == Kind.LIMIT)}


def split_long(sheet: Sheet, request: Request, header: str) -> Items:
    """The lines of each item have its name under `header`, or follow one that has."""
    table = select_table(sheet, request)
    limits.require(len(table.lines), limits.ITEM_ROWS, "rows of data", "split the file")
    position = position_of(table, header)
    cells = [spell_name(cell) for cell in table.column(position)]
    has_a_line_each = len(set(cells)) == len(cells) or _has_periods_across(table)
    if has_a_line_each and not _has_demand_column(table, request.names):
        return _wide_items(_with_items_across(table, position, request.names), request.names)
    groups: dict[str, list[Line]] = defaultdict(list)
    spellings: dict[str, str] = {}
    name = ""
    for line in table.lines:
        name = _item_name(line.at(position)) or name
        if not name:
            raise InputError(f"{line.place}: {quote(header)} is empty, so this line has no item")
        groups[spellings.setdefault(_however_typed(name), name)].append(line)

    outside = table.ledger.without(table.lines)
    shared = _shared(table, [], len(groups), request.names)
    table = table._replace(selecting=(*table.selecting, position), shared=shared)
    fields = [request.names.field(cell) for cell in table.header.cells]
    demand = fields.index("demand") if "demand" in fields else position
    totals = [[sum(amounts_of([ln.at(demand) for ln in lines]))] for lines in groups.values()]
    return {
        name: table._replace(lines=groups[name], ledger=outside.joined_by(groups[name]))
        for name in _without_total(dict(zip(groups, totals, strict=True)), is_total)
    }


def _shared(table: Table, columns: list[int], items: int, names: Names) -> tuple[object, ...]:
    once = [*(setting.name for setting in table.settings), *map(table.header.at, columns)]
    limits = (name for name in once if names.field(name) in _SHAREABLE)
    return tuple(name for name in limits if items > 1 and not names.is_assigned(name))


def split_wide(sheet: Sheet, request: Request) -> Items:
    """Each column of numbers is an item's demand, or each row if the periods run across."""
    table = select_table(sheet, request, has_item_headers=True)
    refuse_year_grid(table)
    if _starts_with_a_period(table):
        table = _with_items_across(table, None, request.names)
    elif _has_items_down(table, request.names):
        table = _with_items_across(table, 0, request.names)
    return _wide_items(table, request.names)


def _item_name(cell: object) -> str:
    """A code keeps its leading zeros."""
    return " ".join(cell.split()) if isinstance(cell, str) else spell_name(cell)


def _however_typed(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


def _has_demand_column(table: Table, names: Names) -> bool:
    cells = table.header.cells
    places = (position for position, cell in enumerate(cells) if names.field(cell) == "demand")
    return any(not labels.is_in_alphabet(cells[: position + 1]) for position in places)


def _numbered(headers: Sequence[object]) -> list[labels.Count]:
    """Those that end in a number, as Week 3 does."""
    counts = (labels.count(labels.plain(labels.spell(cell))) for cell in headers)
    return [count for count in counts if count]


def _has_periods_across(table: Table) -> bool:
    """Whether the headers are times, or count upward."""
    counts = _numbered(table.header.cells)
    steps = [(b.word == a.word, b.number - a.number) for a, b in pairwise(counts)]
    counts_upward = 2 * steps.count((True, 1)) > len(steps)
    return counts_upward or sum(map(labels.is_time, table.header.cells)) > 1


def _starts_with_a_period(table: Table) -> bool:
    """Whether the first column holds demands like the next, so that the items have no names."""
    corner, neighbour = table.header.at(0), table.header.at(1)
    is_alike = labels.is_time(corner) and labels.kind(corner) == labels.kind(neighbour)
    return is_alike and all(is_blank(cell) or looks_like_value(cell) for cell in table.column(0))


def _has_items_down(table: Table, names: Names) -> bool:
    """Where the user has not named the items' header. P1, P2, P3 may be periods or products."""
    corner, headers = table.header.at(0), table.header.cells[1:]
    if names.field(corner) == "period" or any(map(labels.is_time, table.column(0))):
        return False
    if series_kind(corner) == "item" or not _has_periods_across(table):
        return series_kind(corner) == "item"
    words = {count.word for count in _numbered(headers)}
    if any(map(labels.is_time, headers)) or words == {""} or names.fields(words) == {"period"}:
        return True
    if is_blank(corner) or any(series_kind(word) == "item" for word in words):
        return False
    header = as_argument(corner)
    raise InputError(
        f"{table.header.place}: the headers {listed(headers, 3)} may be periods or "
        f"items. If the items stand under {quote(corner)}, give --each {header} in place of "
        f"--each-column; if the periods do, --column {header}=period"
    )


def _with_items_across(table: Table, named_at: int | None, names: Names) -> Table:
    """Columns of text, such as a description, do not become periods.

    Items that have no column of names are called after their lines.
    """
    for above, line in pairwise(table.lines):
        if line.row > above.row + 1 and line.filled[1:] == table.header.filled[1:]:
            raise InputError(
                f"{line.place}: a second table starts at {quote(line.filled[0])}; give each item "
                "one line of demands, or a file of its own"
            )
    numeric = [p for p in range(table.width) if any(map(looks_like_value, table.column(p)))]
    kept = [p for p in range(table.width) if p in numeric or labels.is_label(table.header.at(p))]
    rows = [table.header, *table.lines]
    lines = transposed(rows, [position for position in kept if position != named_at])
    if named_at is None:
        header = Line(table.header.place, [f"row {line.row}" for line in rows])
    else:
        (header,) = transposed(rows, [named_at])
        table.ledger.settle(header.all_keys)
    header = header._replace(cells=["period", *header.cells[1:]])
    turned = table._replace(header=header, lines=lines, units=Line("", []), across="row")
    return without_totals(turned, names)


def _wide_items(table: Table, names: Names) -> Items:
    """A line that is named after a term gives each item a value of its own."""
    first = table.column(0)
    of_terms = [
        line
        for n, line in enumerate(table.lines)
        if _names_a_term(first[max(n - 2, 0) : n + 1], names)
    ]
    table = table._replace(lines=[line for line in table.lines if line not in of_terms])
    every_item = {p: amounts_of(table.column(p)) for p in _item_positions(table, names)}
    # Among three or more, a first or last column that adds up the others needs no name for it.
    ends = {min(every_item), max(every_item)} if len(every_item) > 2 else set()
    positions = _without_total(every_item, lambda p: p in ends or is_total(table.header.at(p)))
    if not positions:
        raise InputError(f"{table.header.place}: no {table.across} holds the demands of an item")
    shared = [position for position in range(table.width) if position not in every_item]
    table = table._replace(shared=_shared(table, shared, len(positions), names))
    # An item's name may be any number, but a scale in it is asked about.
    numbered = (p for p in every_item if not SCALE.search(str(table.header.at(p)).casefold()))
    table.ledger.settle(map(table.header.key, numbered))
    outside, items = table.ledger.without([*table.lines, *of_terms]), {}
    for position in positions:
        name = _item_name(table.header.at(position))
        if name in items:
            raise InputError(f"{table.header.place}: two {table.across}s are called {quote(name)}")
        picked = [*shared, position]
        header, lines = table.header.picked(picked), [line.picked(picked) for line in table.lines]
        settings = [
            Setting(line.place, str(line.cells[0]), line.at(position), (line.key(position),))
            for line in of_terms
            if not is_blank(line.at(position))
        ]
        items[name] = table._replace(
            header=header._replace(
                cells=[*header.cells[:-1], "demand"], keys=[*header.keys[:-1], (0, 0)]
            ),
            lines=lines,
            units=table.units.picked(picked),
            settings=[*table.settings, *settings],
            ledger=outside.joined_by([*lines, *(line.picked(picked[1:]) for line in of_terms)]),
        )
    return items


def _names_a_term(cells: list[object], names: Names) -> bool:
    """Of the last of these labels."""
    cell = cells[-1]
    if not isinstance(cell, str) or labels.is_label(cell) or labels.is_in_alphabet(cells):
        return False
    return names.field(cell) in SETTABLE or hint(cell) is not None


def _item_positions(table: Table, names: Names) -> Iterator[int]:
    """Other than the first column, and those that plainly give a cost or a limit for all items."""
    for position, header in enumerate(table.header.cells):
        meaning, cells = names.meaning(header), table.column(position)
        if is_nameless(header) or is_identifier(header) or not any(map(looks_like_value, cells)):
            continue
        if meaning and meaning.field == IGNORE:
            continue
        # Single letters, such as d, f, g and h, may as well name items.
        is_field = meaning and meaning.field != "demand" and len(str(header).strip()) > 1
        is_field = is_field and meaning and (meaning.rank <= USUAL or meaning.rank > LOOSE)
        is_label = position == 0 and (
            any(map(labels.is_time, cells)) or _counts(cells) or series_kind(header) == "item"
        )
        if not (is_field or is_label):
            yield position


def _counts(cells: list[object]) -> bool:
    numbers = rough_numbers(cells)
    steps = [abs(after - before) for before, after in pairwise(numbers)]
    return 3 * steps.count(1) >= 2 * len(steps) > 0


def _without_total(items: dict[Item, list[float]], may_be: Callable[[Item], bool]) -> list[Item]:
    """Less the first that may be a total, and adds up all the others."""
    for item in filter(may_be, items):
        others = zip(*(values for other, values in items.items() if other != item), strict=True)
        if len(items) > 1 and any(items[item]) and all(map(adds_up, items[item], others)):
            return [other for other in items if other != item]
    return list(items)
