"""Which column gives which field."""

from dataclasses import dataclass, replace
from functools import cached_property

from suls.errors import InputError
from suls.formats.cells.sheets import is_blank
from suls.formats.layout.surroundings import Setting
from suls.formats.layout.table import Table
from suls.formats.text import labels
from suls.formats.text import names as headers
from suls.formats.text.names import IGNORE, OWN, TIME, Meaning, Names, as_argument, column_flag
from suls.formats.text.numbers import listed, looks_numeric, quote, spell_name
from suls.formats.text.spellings import TIMES
from suls.formats.time import spans

YEAR = Meaning("period", TIME + len(TIMES) - 1)
EACH_COLUMN = "if each is an item, suls solve plans them all with --each-column"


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

    @cached_property
    def idle(self) -> list[int]:
        taken = {*self.positions.values(), *self.table.selecting}
        spare = (position for position in range(self.table.width) if position not in taken)
        lines = self.table.header, *self.table.lines
        return [p for p in spare if not all(is_blank(line.at(p)) for line in lines)]

    @property
    def period_only_labels(self) -> bool:
        """Beside `stage`, a column such as `month` is of use if it fits, and else of no harm."""
        return {"stage", "period"} <= self.positions.keys() and self.ranks["period"] > OWN

    @cached_property
    def times(self) -> list[tuple[str, ...]]:
        """Each line's period, with its year if that has a column. Empty if there are no periods."""
        if "period" not in self.positions:
            return []
        parts = [self.positions[field] for field in ("period", "year") if field in self.positions]
        return [tuple(labels.spell(line.at(p)) for p in parts) for line in self.table.lines]

    @property
    def repeats_a_period(self) -> bool:
        return len(set(self.times)) < len(self.times)

    def without(self, *fields: str) -> "Columns":
        return replace(self, positions={f: p for f, p in self.positions.items() if f not in fields})

    def several_series(self, position: int, place: str) -> InputError:
        cells = [spell_name(cell) for cell in self.table.column(position) if not is_blank(cell)]
        header = as_argument(self.table.header.at(position) or "")
        found = f"{place}: the {self.table.across} {quote(self.title(position))} tells apart "
        found += listed(list(dict.fromkeys(cells)), 3)
        if headers.series_kind(self.title(position)) == "scenario":
            return InputError(
                f"{found}. If each is a whole scenario, which goes on as it began, give --column "
                f"{header}=path; if each stage draws anew among them, --column {header}=realization"
            )
        one = f"--only {header}={as_argument(cells[0])}"
        ways = (
            f"If these are items, suls solve plans them all with --each {header}, or one with {one}"
        )
        if self.table.selecting:
            ways = f"To plan one of them, give {one}"
        ways += f"; if they are outcomes of one demand, give --column {header}=realization"
        # Ignoring the column is no way on if it would chain the items into one long forecast.
        span = spans.span_of([time[0] for time in self.times]) if self.repeats_a_period else None
        if "stage" not in self.positions and (span or not self.repeats_a_period):
            adding = f" --every {span}" if span else ""
            ways += f"; if all lines are one item's demand, --column {header}={IGNORE}{adding}"
        return InputError(f"{found}. {ways}")


def choose_columns(table: Table, names: Names) -> Columns:
    cells = table.header.cells
    meanings = {p: m for p, cell in enumerate(cells) if (m := names.meaning(cell))}
    for position, meaning in list(meanings.items()):
        is_letter = meaning == ("demand", OWN) and labels.is_in_alphabet(cells[: position + 1])
        if is_letter or cells[position] in table.shared:
            del meanings[position]
    positions = _best_positions(table, meanings)
    ranks = {field: meanings[position].rank for field, position in positions.items()}
    if "demand" not in positions:
        refuse_year_grid(table)
        unknown = [p for p, cell in enumerate(cells) if p not in meanings and not is_blank(cell)]
        numeric = [cells[p] for p in unknown if any(map(looks_numeric, table.column(p)))]
        flags = " or ".join(column_flag(cell, "demand") for cell in numeric[:5] or ["HEADER"])
        raise InputError(
            f"{table.header.place}: none of the headers {listed(table.header.filled)} is known to "
            f"mean demand; name the one that does with {flags}"
            + (f", or {EACH_COLUMN}" if len(numeric) > 1 else "")
        )
    if "parent" not in positions and ranks.get("realization", OWN) > OWN:
        del positions["realization"]  # Without parents, a "node" may well be a place.
    if not positions.keys() & {"realization", "path"} and ranks.get("weight"):
        del positions["weight"]
    if "probability" in positions:
        positions.pop("weight", None)
    for position, meaning in meanings.items():
        if meaning == YEAR and position != positions["period"]:
            positions["year"] = position

    used, idle = [], []
    for setting in table.settings:
        field = names.field(setting.name)
        if field in headers.SETTABLE and setting.name not in table.shared:
            used.append((field, setting))
        else:
            idle.append(setting.name)
    return Columns(table, positions, ranks, used, idle)


def refuse_year_grid(table: Table) -> None:
    """A line for each year and a column for each month are one forecast, and not twelve items."""
    parts = [cell for cell in table.header.cells[1:] if labels.is_time(cell)]
    first = table.column(0)
    are_codes = headers.is_harmless(table.header.at(0), ())
    if len(parts) > 1 and all(labels.kind(cell) == "year" for cell in first) and not are_codes:
        raise InputError(
            f"{table.header.place}: the {table.across}s {listed(parts, 3)} are parts of the years "
            f"{listed(first, 3)}; give each period a line of its own, under headers such as "
            "year, month and demand"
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
                + (f", or {EACH_COLUMN}" if field == "demand" else "")
            )
    return positions
