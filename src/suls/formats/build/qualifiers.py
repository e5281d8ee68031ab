"""Every word that qualifies a number in use is understood, or is asked about."""

import re
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

from suls.formats.build.values import Cells
from suls.formats.ledger import Doubt
from suls.formats.text import words
from suls.formats.text.names import AMOUNTS, SINGLES, column_flag
from suls.formats.text.numbers import looks_numeric, quote
from suls.instance.terms import CHOICES, TERMS, Kind

_NUMBERS = {*AMOUNTS, *SINGLES} - {*CHOICES}
# These hold for a line, which --every may add to others. The rest hold for a period.
_OF_A_LINE = ("demand", "demand_sd", "receipts")


class Use(NamedTuple):
    """A column or a single value in use, and what its own name leaves unexplained in `words`."""

    field: str
    place: str
    name: str
    words: str


def doubted_words(cells: Cells) -> Iterator[Doubt]:
    uses = sorted(_uses(cells), key=lambda use: use.field != "demand")
    said = [words.qualifiers(f"{use.name} {use.words}", use.field) for use in uses]
    is_open = [not cells.request.names.is_assigned(use.name) for use in uses]
    currency = next((name for own in compress(said, is_open) for name in own.currencies), None)
    # Where no label says how long a period is, a weekly demand does.
    line_span = cells.line_span or cells.request.every or next(iter(said[0].spans), None)
    for use, own in compress(zip(uses, said, strict=True), is_open):
        span = line_span if use.field in _OF_A_LINE else cells.request.every or line_span
        if cause := _cause(use, own, span, currency, demand_units=said[0].units):
            question = f"{use.place}: {quote(use.name, 80)} {cause}"
            yield Doubt(f"the unit of {use.name}", question, column_flag(use.name, use.field))


def _uses(cells: Cells) -> Iterator[Use]:
    def use(field: str, place: str, name: str, beside: object, values: list[object]) -> Use:
        texts = {value for value in values if isinstance(value, str) and looks_numeric(value)}
        suffixes = dict.fromkeys(re.sub(r"[\d.,'’]+", " ", text) for text in sorted(texts))
        brackets = re.findall(r"\(.*?\)|\[.*?\]|[^\w\s]", name)
        rest = [part for part in brackets if cells.request.names.field(part[1:-1]) != field]
        return Use(field, place, name, " ".join([*rest, str(beside or ""), *suffixes]))

    table, columns = cells.table, cells.columns
    for field, position in columns.positions.items():
        if field in _NUMBERS:
            title, unit = columns.title(position), table.units.at(position)
            yield use(field, table.header.place, title, unit, table.column(position))
    for field, setting in columns.settings:
        if field in _NUMBERS:
            yield use(field, setting.place, setting.name, setting.words, [setting.value])


def _cause(
    use: Use,
    said: words.Qualifiers,
    span: str | None,
    currency: str | None,
    demand_units: list[str],
) -> str | None:
    is_cost = use.field in TERMS and TERMS[use.field].kind == Kind.COST
    further = words.qualifiers(use.words, use.field)
    if unknown := further.unknown + ([] if is_cost else said.currencies):
        return f"comes with {quote(' '.join(unknown))}, which may change what its numbers mean"
    if other := next((own for own in said.spans if own != span), None):
        if span:
            return f"is per {other}, and a period is a {span}; convert its figures"
        return f"is per {other}; if a period is a {other}, give --every {other}"
    if other := next((own for own in said.currencies if own != currency), None):
        return f"is in {other}, and other costs are in {currency}; convert its figures"
    units, counted = set(said.units), next(iter(demand_units), words.ANY_UNIT)
    if is_cost and (counted not in words.PACKS or words.ANY_UNIT not in further.units):
        units.discard(words.ANY_UNIT)  # A cost per unit is then for whatever the demand counts.
    if other := min(units - {counted}, default=None):
        return f"counts by the {other}, and the demand by the {counted}; convert its figures"
    return None
