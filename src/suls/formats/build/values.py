"""From a table's cells to values, with the place of each fault."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from suls.errors import InputError
from suls.formats.cells.sheets import is_blank
from suls.formats.faults import Faults
from suls.formats.headers.columns import Columns
from suls.formats.request import Request
from suls.formats.text import labels, numbers
from suls.formats.text.names import (
    AMOUNTS,
    ASSIGNED,
    IGNORE,
    SHARES,
    SINGLES,
    as_argument,
    flag,
    is_called,
    is_in_multiples,
    rate_unit,
    time_unit,
)
from suls.formats.text.numbers import is_empty, quote, spell_name
from suls.formats.time import spans
from suls.problem.terms import CHOICES, OPTIONAL_TERMS, PAPER_NAMES, Kind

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
        self.notes, self.idle = list(self.table.notes), columns.idle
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
        if name in _OF_ONE_PERIOD:
            if self.table.sheet.copies:
                self._check_unmerged(name, position)
            self._check_unit(name, self.columns.header(name))
        values = self.read(name, self._parser(name, self.columns.header(name), position))
        if any(value is not None for value in values):
            self.sources[name] = (
                f"from the {self.table.across} {quote(self.columns.title(position))}"
            )
        return values

    def stated(self, faults: Faults) -> dict[str, tuple[str, Any]]:
        """Each value that stands once, as a flag or beside the table, and where."""
        found = {name: (flag(name), value) for name, value in self.request.values.items()}
        for name, (place, header, cell, _) in self.columns.settings:
            found.setdefault(name, ("", None))  # Even a faulty one is not also missing.
            with faults.gathering():
                value = self._single_value(name, place, header, cell)
                source, earlier = found[name] if found[name][0] else (place, value)
                if value != earlier:
                    raise InputError(f"{place}: {contradiction(header, value, source, earlier)}")
                found[name] = source, value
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

    def _check_unit(self, name: str, header: object) -> None:
        """A demand per day is not that of a month, and one in thousands is not multiplied out."""
        if is_in_multiples(header):
            self.notes.append(
                f"{quote(header)} is not multiplied out, so unit costs must be for one of its units"
            )
        span = rate_unit(header)
        is_assigned = self.request.names.meaning(header) == (name, ASSIGNED)
        if not span or is_assigned or self.request.every or "period" not in self:
            return
        period = self._span_of_labels
        if period and period != span:
            raise InputError(
                f"{self.table.header.place}: {quote(header)} is per {span}, and a period is a "
                f"{period}; give the {name} of each {period}"
            )

    def _parser(self, name: str, header: object, position: int | None = None) -> Parser[Any]:
        if name in CHOICES:
            return lambda cell, _: spell_name(cell).casefold()
        unit = None if position is None else self.table.units.at(position)
        is_in_percent = any(word in f"{header} {unit}".casefold() for word in ("%", "percent"))
        is_assigned = self.request.names.meaning(header) == (name, ASSIGNED)
        per_period = self._share_of_span(name, header, time_unit(f"{header} {unit}"), is_assigned)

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
    def _period_span(self) -> str | None:
        if self.request.every or "period" not in self:
            return self.request.every
        return time_unit(self.columns.header("period")) or self._span_of_labels

    @cached_property
    def _span_of_labels(self) -> str | None:
        return spans.span_of([labels.spell(cell) for cell in self._cells["period"]])

    def _share_of_span(
        self, name: str, header: object, span: str | None, is_assigned: bool
    ) -> float:
        """A cost per year is not one per period, if the periods are months."""
        if not span or name not in ("holding_cost", "holding_rate", "backlog_cost"):
            return 1.0
        period, place = self._period_span, self.table.header.place
        if span == period:
            return 1.0
        if name == "holding_rate" and period:
            self.notes.append(f"{quote(header)} is per {span}, and is scaled to a {period}")
            return spans.PER_YEAR[span] / spans.PER_YEAR[period]
        if name == "holding_rate":
            raise InputError(
                f"{place}: {quote(header)} is per {span}; say how long a period is with --every, "
                f"which takes {', '.join(spans.PER_YEAR)}"
            )
        if period and not is_assigned:
            raise InputError(
                f"{place}: {quote(header)} is per {span}, and a period is a {period}; give the "
                f"cost per {period}"
            )
        self.notes.append(f"{quote(header)} is charged in each period, as if that were a {span}")
        return 1.0


def _about_percentage(name: str, header: object, share: float) -> str:
    for field, (stands_for, whole) in SHARES.items():
        if stands_for == name:
            return (
                f"{100 * share:.10g}% may be a share of {whole}; if so, give --column "
                f"{as_argument(header)}={field}, and otherwise write the amount with no % sign"
            )
    return f"{100 * share:.10g}% may be a share, and {name} is an amount; write it with no % sign"


def contradiction(header: object, value: object, source: str, stated: object) -> str:
    here, there = (
        "an empty cell" if v is None else v if isinstance(v, str) else f"{v:.12g}"
        for v in (value, stated)
    )
    return (
        f"{here} contradicts {source}, which gives {there}; drop one of the two, as with "
        f"--column {as_argument(header)}={IGNORE}"
    )
