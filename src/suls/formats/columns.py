"""Which column gives which field, and what becomes of the others: none is dropped unseen."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from suls.errors import InputError
from suls.formats import periods
from suls.formats.layout import Setting, Table
from suls.formats.names import (
    IGNORE,
    LOOSE,
    OWN,
    SETTABLE,
    TIME,
    TIMES,
    Meaning,
    Names,
    as_argument,
    is_called,
    objection,
    series_kind,
)
from suls.formats.numbers import is_empty, is_zero, quote, spell_name
from suls.formats.sheets import is_blank

YEAR = Meaning("period", TIME + len(TIMES) - 1)


@dataclass(frozen=True)
class Columns:
    """`positions` has a column for each field, and "year" for one that completes the periods."""

    table: Table
    positions: dict[str, int]
    ranks: dict[str, int]
    settings: list[tuple[str, Setting]]
    idle_settings: list[str]

    def header(self, field: str) -> object:
        return self.table.header.at(self.positions[field])

    def title(self, position: int) -> str:
        cell = self.table.header.at(position)
        return f"unnamed {self.table.across} {position + 1}" if is_blank(cell) else spell_name(cell)

    @property
    def idle(self) -> list[int]:
        width = max(len(line.cells) for line in (self.table.header, *self.table.lines))
        spare = (p for p in range(width) if p not in self.positions.values())
        lines = self.table.header, *self.table.lines
        return [p for p in spare if not all(is_blank(line.at(p)) for line in lines)]

    @property
    def period_only_labels(self) -> bool:
        """Beside `stage`, a column such as `month` is of use if it fits, and else of no harm."""
        return {"stage", "period"} <= self.positions.keys() and self.ranks["period"] > OWN

    def without(self, *fields: str) -> "Columns":
        return replace(self, positions={f: p for f, p in self.positions.items() if f not in fields})

    def several_series(self, position: int, place: str) -> InputError:
        cells = [spell_name(cell) for cell in self.table.column(position) if not is_blank(cell)]
        header = as_argument(self.table.header.at(position) or "")
        message = f"{place}: the {self.table.across} {quote(self.title(position))} tells apart "
        message += listed(list(dict.fromkeys(cells)), 3)
        if series_kind(self.title(position)) == "scenario":
            return InputError(
                f"{message}. If each is a whole scenario, which goes on as it began, give --column "
                f"{header}=path; if each stage draws anew among them, --column {header}=realization"
            )
        return InputError(
            f"{message}. If these are items, solve one at a time: --only {header}="
            f"{as_argument(cells[0])}; if they are outcomes of one item's demand, give --column "
            f"{header}=realization"
        )


def listed(cells: Collection[object], most: int = 8) -> str:
    shown = [quote(cell, 24) for cell in list(cells)[:most]]
    rest = f" and {len(cells) - most} more" if len(cells) > most else ""
    return ", ".join(shown) + rest


def choose_columns(table: Table, names: Names, only: Mapping[str, str]) -> Columns:
    """Keeps the lines that `only` asks for."""
    _check_assigned(table, [*names.assigned, *only])
    meanings = {p: m for p, cell in enumerate(table.header.cells) if (m := names.meaning(cell))}
    positions = _best_positions(table, meanings)
    ranks = {field: meanings[position].rank for field, position in positions.items()}
    if "demand" not in positions:
        raise InputError(
            f"{table.header.place}: none of the headers {listed(table.header.filled)} is known to "
            "mean demand; name the one that does with --column HEADER=demand"
        )
    for header, value in only.items():
        table, positions[f"only {header}"] = _filtered(table, str(header), str(value))
    if "parent" not in positions and ranks.get("realization", OWN) > OWN:
        del positions["realization"]  # Without parents, a "node" may well be a place.
    if not positions.keys() & {"realization", "path"} and ranks.get("weight"):
        del positions["weight"]
    if "probability" in positions:
        positions.pop("weight", None)
    for position, meaning in meanings.items():
        if meaning == YEAR and position != positions["period"]:
            positions["year"] = position

    settings = [(names.field(setting.name) or "", setting) for setting in table.settings]
    used = [(field, setting) for field, setting in settings if field in SETTABLE]
    idle = [setting.name for field, setting in settings if field not in SETTABLE]
    columns = Columns(table, positions, ranks, used, idle)
    if not positions.keys() & {"stage", "period"}:
        _find_calendar(columns, meanings)
    _check_idle(columns, names)
    table.notes.extend(
        f"{quote(columns.title(positions[field]))} is taken for {field}"
        for field, rank in ranks.items()
        if rank == LOOSE
    )
    return columns


def _check_assigned(table: Table, headers: list[str]) -> None:
    found = [*table.header.cells, *(setting.name for setting in table.settings)]
    for header in map(str, headers):
        if not any(is_called(cell, header) for cell in found):
            raise InputError(
                f"{table.header.place}: there is no header {quote(header)}, only "
                f"{listed(table.header.filled)}"
            )


def _best_positions(table: Table, meanings: dict[int, Meaning]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, (field, rank) in sorted(meanings.items(), key=lambda item: item[1].rank):
        if field == IGNORE:
            continue
        first = positions.setdefault(field, position)
        if first != position and meanings[first].rank == rank < TIME:
            one, other = table.header.cells[first], table.header.cells[position]
            raise InputError(
                f"{table.header.place}: the {table.across}s {quote(one)} and {quote(other)} both "
                f"give {field}; drop one, as with --column {as_argument(other)}={IGNORE}"
            )
    return positions


def _filtered(table: Table, header: str, value: str) -> tuple[Table, int]:
    position = next((p for p, c in enumerate(table.header.cells) if is_called(c, header)), -1)
    cells = [spell_name(cell) for cell in table.column(position)]
    wanted = spell_name(value).casefold()
    lines = [ln for ln, cell in zip(table.lines, cells, strict=True) if cell.casefold() == wanted]
    if not lines:
        found = listed(dict.fromkeys(cells))
        raise InputError(f"--only: {quote(header)} is never {quote(value)}, only {found}")
    return table._replace(lines=lines), position


def _find_calendar(columns: Columns, meanings: dict[int, Meaning]) -> None:
    """Dates under any header, or none, set the order: they may well run newest first."""
    repeats = bool(columns.positions.keys() & {"realization", "path", "probability"})
    for position in columns.idle:
        cells = columns.table.column(position)
        if position not in meanings and periods.is_calendar(cells, repeats):
            columns.positions["period"], columns.ranks["period"] = position, LOOSE
            return


def _check_idle(columns: Columns, names: Names) -> None:
    table = columns.table
    given = {*columns.positions, *(field for field, _ in columns.settings)}
    for position in columns.idle:
        header, cells = table.header.at(position), table.column(position)
        if is_blank(header) or names.meaning(header):
            continue
        if not all(is_empty(c) or is_zero(c) for c in cells) and (why := objection(header, given)):
            raise InputError(f"{table.header.place}: the {table.across} {why}")
        is_unordered = not columns.positions.keys() & {"stage", "realization", "path"}
        distinct = {spell_name(cell).casefold() for cell in cells if not is_blank(cell)}
        if is_unordered and series_kind(header) and len(distinct) > 1:
            raise columns.several_series(position, table.header.place)
    for place, name, value in table.settings:
        if not (names.meaning(name) or is_zero(value)) and (why := objection(name, given)):
            raise InputError(f"{place}: {why}")
