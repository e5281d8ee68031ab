"""From a table's cells to values, with the place of each fault."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from suls.errors import InputError
from suls.formats.cells.sheets import is_blank
from suls.formats.headers.columns import Columns
from suls.formats.request import Request
from suls.formats.text import labels, numbers
from suls.formats.text.names import (
    AMOUNTS,
    DATE_ORDERS,
    IGNORE,
    SHARES,
    SINGLES,
    column_flag,
    flag,
    is_called,
)
from suls.formats.text.numbers import is_empty, quote, spell_name
from suls.formats.text.words import time_unit
from suls.formats.time import dates, spans
from suls.instance.terms import CHOICES, OPTIONAL_TERMS, PAPER_NAMES, Kind

Value = TypeVar("Value")
Parser = Callable[[object, str | None], Value]

# One such number for several periods may be meant for each of them, or for all together.
_OF_ONE_PERIOD = ("demand", *(term.name for term in OPTIONAL_TERMS if term.kind != Kind.COST))


class Cells:
    """Reads a table's columns, with the decimal mark that its numbers give away.

    `sources` says where each term that was read came from.
    """

    def __init__(self, columns: Columns, request: Request) -> None:
        self.columns, self.request, self.table = columns, request, columns.table
        self.notes = list(self.table.notes)
        self.sources: dict[str, str] = {}
        self._cells = {name: self.table.column(p) for name, p in columns.positions.items()}
        cells = [numbers.without_unit([setting.value])[0] for _, setting in columns.settings]
        for name in self._cells.keys() & {"probability", "weight", *AMOUNTS, *SINGLES}:
            self._cells[name] = numbers.without_unit(self._cells[name])
            cells += self._cells[name]
        texts = {cell for cell in cells if isinstance(cell, str)}
        delimiter = self.table.sheet.delimiter
        self._mark = request.decimal or numbers.find_decimal_mark(texts, delimiter)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def fault(self, line: int, name: str, cause: object) -> InputError:
        kind = type(cause) if isinstance(cause, InputError) else InputError
        message = f"{self.table.lines[line].place}, {self.table.across} {name}: {cause}"
        if name in self and not is_called(self.columns.header(name), name):
            message += f" (in {quote(self.columns.title(self.columns.positions[name]))})"
        return kind(message)

    def read(self, name: str, parse: Parser[Value]) -> list[Value | None]:
        """None for an empty cell, and for all where there is no such column."""
        if name not in self:
            return [None] * len(self.table.lines)
        values: list[Value | None] = []
        for line, cell in enumerate(self._cells[name]):
            try:
                if isinstance(cell, str) and cell.startswith("#") and numbers.is_error(cell):
                    raise numbers.not_a_number(cell)
                values.append(None if is_blank(cell) else parse(cell, self._mark))
            except InputError as error:
                raise self.fault(line, name, error) from None
        return values

    def required(self, name: str, parse: Parser[Value]) -> list[Value]:
        values = self.read(name, parse)
        if None in values:
            raise self.fault(values.index(None), name, "the value is missing")
        return [value for value in values if value is not None]

    def amounts(self, name: str) -> list[Any]:
        if name not in self:
            return self.read(name, numbers.parse_number)
        position = self.columns.positions[name]
        if name in _OF_ONE_PERIOD and self.table.sheet.copies:
            self._check_unmerged(name, position)
        values = self.read(name, self._parser(name, self.columns.header(name), position))
        if any(value is not None for value in values):
            self.sources[name] = (
                f"from the {self.table.across} {quote(self.columns.title(position))}"
            )
        return values

    def stated(self) -> dict[str, tuple[str, Any]]:
        """Each value that stands once, as a flag or beside the table, and where."""
        found = {name: (flag(name), value) for name, value in self.request.values.items()}
        for name, (place, header, cell, *_) in self.columns.settings:
            value = self._single_value(name, place, header, cell)
            source, earlier = found.setdefault(name, (place, value))
            if value != earlier:
                raise InputError(f"{place}: {contradiction(header, value, source, earlier)}")
        for name, (source, value) in found.items():
            if value is not None:
                shown = value if isinstance(value, str) else f"{value:,.12g}"
                self.sources[name] = f"{shown} from {source}"
        return found

    def _single_value(self, name: str, place: str, header: str, cell: object) -> Any:
        try:
            value = self._parser(name, header)(numbers.without_unit([cell])[0], self._mark)
        except InputError as error:
            raise type(error)(f"{place}, {quote(header)}: {error}") from None
        if name == "receipts" and value and len(self.table.lines) > 1:
            raise InputError(
                f"{place}: {quote(header)} does not say in which period these units arrive; give "
                "the table a column of receipts"
            )
        return value

    def _check_unmerged(self, name: str, position: int) -> None:
        for index, line in enumerate(self.table.lines):
            if line.key(position) in self.table.sheet.copies:
                raise self.fault(
                    index,
                    name,
                    f"the merged cell {quote(line.at(position))} may be meant for each period or "
                    "for all together; unmerge it, and give each period its own figure",
                )

    def _parser(self, name: str, header: object, position: int | None = None) -> Parser[Any]:
        if name in CHOICES:
            return lambda cell, _: spell_name(cell).casefold()
        unit = None if position is None else self.table.units.at(position)
        is_in_percent = any(word in f"{header} {unit}".casefold() for word in ("%", "percent"))
        is_assigned = self.request.names.is_assigned(header)
        span = time_unit(f"{header} {unit}") if name == "holding_rate" else None
        per_period = self._share_of(span, header) if span else 1.0

        def parse(cell: object, mark: str | None) -> float | None:
            if name not in PAPER_NAMES and is_empty(cell):
                return None
            if not (is_in_percent or numbers.is_percentage(cell)):
                return numbers.parse_number(cell, mark) * per_period
            share = numbers.parse_probability(cell, mark)
            share /= 1 if numbers.is_percentage(cell) else 100
            if is_assigned or name in SHARES:
                return share * per_period
            raise InputError(_about_percentage(name, header, share))

        return parse

    @cached_property
    def times(self) -> list[str]:
        """Each line's period, with a date such as 01/02/2027 spelt so that it reads one way."""
        names = [labels.spell(cell) for cell in self._cells.get("period", ())]
        try:
            return dates.in_one_way(names, self.request.names.date_order, self.request.every)
        except dates.TwoWaysError as error:
            flags = (column_flag(self.columns.header("period"), way) for way in DATE_ORDERS)
            raise self.fault(0, "period", f"{error} {' or '.join(flags)}") from None

    @cached_property
    def line_span(self) -> str | None:
        """The time that a line covers, if its label or its header says."""
        if "period" not in self:
            return None
        return spans.span_of(self.times) or time_unit(self.columns.header("period"))

    @property
    def period_span(self) -> str | None:
        return self.request.every or self.line_span

    def _share_of(self, span: str, header: object) -> float:
        """The share of a rate for a `span` that falls on one period."""
        if not self.period_span:
            raise InputError(
                f"{self.table.header.place}: {quote(header)} is per {span}; say how long a period "
                f"is with --every, which takes {', '.join(spans.PER_YEAR)}"
            )
        self.notes.append(f"{quote(header)} is per {span}, and is scaled to a {self.period_span}")
        return spans.PER_YEAR[span] / spans.PER_YEAR[self.period_span]


def _about_percentage(name: str, header: object, share: float) -> str:
    for field, (stands_for, whole) in SHARES.items():
        if stands_for == name:
            return (
                f"{100 * share:.10g}% may be a share of {whole}; if so, give "
                f"{column_flag(header, field)}, and otherwise write the amount with no % sign"
            )
    return f"{100 * share:.10g}% may be a share, and {name} is an amount; write it with no % sign"


def contradiction(header: object, value: object, source: str, stated: object) -> str:
    here, there = (
        "an empty cell" if v is None else v if isinstance(v, str) else f"{v:.12g}"
        for v in (value, stated)
    )
    return (
        f"{here} contradicts {source}, which gives {there}; drop one of the two, as with "
        f"{column_flag(header, IGNORE)}"
    )
