"""From a table's cells to values, with the place of each fault."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from suls.errors import InputError
from suls.formats import numbers
from suls.formats.columns import Columns
from suls.formats.names import (
    AMOUNTS,
    ASSIGNED,
    IGNORE,
    SINGLES,
    Names,
    as_argument,
    flag,
    time_unit,
)
from suls.formats.numbers import is_empty, quote, spell_name
from suls.formats.sheets import is_blank
from suls.problem.terms import CHOICES, PAPER_NAMES

Value = TypeVar("Value")


@dataclass
class Record:
    """`line` is its index in the table."""

    place: str
    line: int
    realization: str
    parent: str
    probability: float | None
    stage: int = 1
    period: int = 1
    label: str = ""
    amounts: dict[str, float] = field(default_factory=dict)


class Cells:
    """Reads a table's columns, with the decimal mark that its numbers give away."""

    def __init__(
        self, columns: Columns, names: Names, decimal: str | None, delimiter: str | None
    ) -> None:
        self.columns, self.names, self.table = columns, names, columns.table
        self.notes, self.idle = list(self.table.notes), columns.idle
        self._cells = {name: self.table.column(p) for name, p in columns.positions.items()}
        cells = [numbers.without_unit([setting.value])[0] for _, setting in columns.settings]
        for name in self._cells.keys() & {"probability", "weight", *AMOUNTS, *SINGLES}:
            self._cells[name] = numbers.without_unit(self._cells[name])
            cells += self._cells[name]
        texts = {cell for cell in cells if isinstance(cell, str)}
        self._mark = decimal or numbers.find_decimal_mark(texts, delimiter)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def fault(self, line: int, name: str, cause: object) -> InputError:
        kind = type(cause) if isinstance(cause, InputError) else InputError
        return kind(f"{self.table.lines[line].place}, {self.table.across} {name}: {cause}")

    def read(self, name: str, parse: Callable[[object, str | None], Value]) -> list[Value | None]:
        """None for an empty cell, and for all where there is no such column."""
        values: list[Value | None] = []
        for line, cell in enumerate(self._cells.get(name, [None] * len(self.table.lines))):
            try:
                values.append(None if is_blank(cell) else parse(cell, self._mark))
            except InputError as error:
                raise self.fault(line, name, error) from None
        return values

    def required(self, name: str, parse: Callable[[object, str | None], Value]) -> list[Value]:
        values = self.read(name, parse)
        if None in values:
            raise self.fault(values.index(None), name, "the value is missing")
        return [value for value in values if value is not None]

    def amounts(self, name: str) -> list[Any]:
        if name not in self:
            return self.read(name, numbers.parse_number)
        position = self.columns.positions[name]
        return self.read(name, self._parser(name, self.columns.header(name), position))

    def stated(self, given: Mapping[str, Any]) -> dict[str, tuple[str, Any]]:
        """Each value that stands once, as a flag or beside the table, and where."""
        found = {name: (flag(name), value) for name, value in given.items()}
        for name, (place, header, cell) in self.columns.settings:
            try:
                value = self._parser(name, header)(numbers.without_unit([cell])[0], self._mark)
            except InputError as error:
                raise type(error)(f"{place}, {quote(header)}: {error}") from None
            source, earlier = found.setdefault(name, (place, value))
            if value != earlier:
                raise InputError(f"{place}: {contradiction(header, value, source, earlier)}")
        return found

    def _parser(
        self, name: str, header: object, position: int | None = None
    ) -> Callable[[object, str | None], Any]:
        unit = None if position is None else self.table.units.at(position)
        is_in_percent = any(word in f"{header} {unit}".casefold() for word in ("%", "percent"))
        is_assigned = self.names.meaning(header) == (name, ASSIGNED)

        if name in ("holding_cost", "backlog_cost") and not is_assigned:
            self._check_span(name, header, time_unit(f"{header} {unit}"))

        def parse(cell: object, mark: str | None) -> Any:
            if name in CHOICES:
                return spell_name(cell).casefold()
            if name not in PAPER_NAMES and is_empty(cell):
                return None
            if not (is_in_percent or numbers.is_percentage(cell)):
                return numbers.parse_number(cell, mark)
            share = numbers.parse_probability(cell, mark)
            share /= 1 if numbers.is_percentage(cell) else 100
            if is_assigned:
                return share
            message = f"--column {as_argument(header)}="
            rate = f"a share of the production cost in each period ({message}holding_rate), or "
            raise InputError(
                f"{100 * share:.10g}% may be {rate if name == 'holding_cost' else 'a share, or '}"
                f"the plain amount {share:.10g} ({message}{name}); say which, or write the amount"
            )

        return parse

    def _check_span(self, name: str, header: object, span: str | None) -> None:
        """A cost per year is not one per period, if the periods are months."""
        period = time_unit(self.columns.header("period")) if "period" in self else None
        if span and period and span != period:
            raise InputError(
                f"{self.table.header.place}: {quote(header)} is per {span}, and a period is a "
                f"{period}; give the cost per {period}, or keep it with --column "
                f"{as_argument(header)}={name}"
            )
        if span and not period:
            self.notes.append(
                f"{quote(header)} is charged in each period, as if that were a {span}"
            )


def contradiction(header: object, value: object, source: str, stated: object) -> str:
    here, there = (
        "an empty cell" if v is None else v if isinstance(v, str) else f"{v:.12g}"
        for v in (value, stated)
    )
    return (
        f"{here} contradicts {source}, which gives {there}; drop one of the two, as with "
        f"--column {as_argument(header)}={IGNORE}"
    )
