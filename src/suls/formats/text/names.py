"""What a header means, however it is spelt."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.text.spellings import HINTS, LOOSE_HEADERS, TIMES, USUAL_HEADERS
from suls.instance.terms import CHOICES, INSTANCE_TERMS, OPTIONAL_NAMES, PAPER_NAMES

KEYS = ("stage", "realization", "period", "parent", "path", "period_label")
# Fields that give a term as a share: that term, and what it is a share of.
SHARES = {
    "holding_rate": ("holding_cost", "the production cost"),
    "demand_cv": ("demand_sd", "the demand"),
}
AMOUNTS = (*PAPER_NAMES, *OPTIONAL_NAMES, *SHARES, "demand_variance")
SINGLES = (*(term.name for term in INSTANCE_TERMS), "stock_unit", *CHOICES)
# What may stand once, as a flag or above the table.
SETTABLE = (*AMOUNTS[1:], *SINGLES)
FIELDS = (*KEYS, "probability", "weight", *AMOUNTS, *SINGLES)
IGNORE = "ignore"
# Either says that a column has the periods, as dates to be read this way.
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = "day_first", "month_first"

# Where two headers give one field, the lower rank wins. Words for time follow, finest first.
ASSIGNED, OWN, USUAL, LOOSE, TIME = range(5)

_OWN = {
    "stage": "stages",
    "realization": "realisation realizations realisations",
    "period": "periods",
    "probability": "prob probabilities",
    "demand": "d demands",
    "setup_cost": "f setup setupcosts",
    "production_cost": "g productioncosts unitproductioncost",
    "holding_cost": "h holding holdingcosts unitholdingcost",
}
_SPELLINGS = {
    spelling: field
    for field in FIELDS
    if field not in ("path", "weight", "holding_rate")
    for spelling in (field.replace("_", ""), *_OWN.get(field, "").split())
}

# Words that do not change which field a header gives. text/words.py says what they do change.
_FILLER = (
    r"\b((per|each|a) (unit|item|piece|period|order|setup|run|day|week|month|quarter|year|annum)"
    r"|daily|weekly|monthly|yearly|annual|in|of|usd|eur|gbp|units|pcs|qty|quantity|level|t|i)\b"
)
_SERIES = {
    "scenario": "(scenario|path|sample|case)s?( (id|name|no|number))?",
    "item": "(item|product|sku|material|part|article|location|store|site|plant)s?"
    "( (id|name|no|number|code))?",
}
_IDENTIFIER = r"(.* )?(id|no|nr|code)|index|row|line|page|version|rev(ision)?"
# What pandas calls an index that it has saved, read back or reset.
_SAVED_INDEX = r"unnamed 0( \d+)?|level 0"
_REVENUE = "(selling|sales|list|retail) price|revenue|turnover"
_ACTUALS = "(actuals?|historic(al)?|history|observed|reali[sz]ed)( (demand|sales|qty))?|ist|reel"


class Meaning(NamedTuple):
    field: str
    rank: int


class Names:
    """Reads headers, some of which the user has assigned a field."""

    def __init__(self, assigned: Mapping[str, str]) -> None:
        self.assigned = {
            str(header): str(field).strip().casefold() for header, field in assigned.items()
        }
        for header, field in self.assigned.items():
            if field not in (*FIELDS, *DATE_ORDERS, IGNORE):
                raise InputError(
                    f"--column {header}={field}: the field must be {IGNORE} or one of "
                    f"{', '.join(FIELDS)}"
                )
        self.date_order = next((f for f in self.assigned.values() if f in DATE_ORDERS), None)

    def meaning(self, cell: object) -> Meaning | None:
        for header, field in self.assigned.items():
            if is_called(cell, header):
                return Meaning("period" if field in DATE_ORDERS else field, ASSIGNED)
        return _meaning(cell[:200]) if isinstance(cell, str) else None

    def field(self, cell: object) -> str | None:
        return (meaning := self.meaning(cell)) and meaning.field

    def is_a_period(self, label: object) -> bool:
        """Whether the user has said so of a line's label."""
        return self.meaning(label) == ("period", ASSIGNED)

    def is_assigned(self, cell: object) -> bool:
        """Whether the user has said what it means. Its numbers are then taken as written."""
        return any(is_called(cell, header) for header in self.assigned)

    def fields(self, cells: Iterable[object]) -> set[str]:
        return {field for cell in cells if (field := self.field(cell))} - {IGNORE}


@lru_cache(maxsize=4096)
def _words(text: str, with_brackets: bool = False) -> str:
    text = unicodedata.normalize("NFKC", text[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()
    if not with_brackets:
        text = re.sub(r"\(.*?\)|\[.*?\]", "", text)
    return " ".join(re.findall(r"[^\W_]+", text))


def _letters(text: str, with_brackets: bool = False) -> str:
    return _words(text, with_brackets).replace(" ", "")


def _is(pattern: str, words: str) -> bool:
    return re.fullmatch(pattern.replace(" ", " ?"), words) is not None


def is_called(cell: object, header: str) -> bool:
    """Ignores case and spacing. A unit in brackets may be left out of `header`."""
    text, wanted = "" if cell is None else str(cell), _letters(header, True)
    if not wanted:
        return text.strip() == header.strip()
    return wanted in (_letters(text, True), _letters(text))


@lru_cache(maxsize=4096)
def _meaning(text: str) -> Meaning | None:
    if not re.search(r"[^\W\d_]", text):
        return None
    if field := _SPELLINGS.get(_letters(text, True)) or _SPELLINGS.get(_letters(text)):
        return Meaning(field, OWN)
    plain = _words(text)
    spellings = _words(text, True), plain, " ".join(re.sub(_FILLER, "", plain).split())
    for rank, patterns in ((USUAL, USUAL_HEADERS), (LOOSE, LOOSE_HEADERS)):
        for words in spellings:
            for field, pattern in patterns.items():
                if _is(pattern, words):
                    return Meaning(field, rank)
    for rank, pattern in enumerate(TIMES, start=TIME):
        if _is(f"({pattern})( (no|nr|number|index|id|name|t))?", plain):
            return Meaning("period", rank)
    return None


def series_kind(cell: object) -> str | None:
    """Whether a header tells several scenarios, or several items, apart."""
    return next((kind for kind, word in _SERIES.items() if _is(word, _words(str(cell)))), None)


def is_nameless(cell: object) -> bool:
    """Whether a header is empty, or is what pandas has put in place of an empty one."""
    return re.fullmatch(r"(Unnamed: \d+)?", "" if cell is None else str(cell).strip()) is not None


def is_identifier(cell: object) -> bool:
    """Whether a header can be nothing but that of numbers which name or count lines."""
    text = str(cell).strip()
    return text == "#" or re.fullmatch(f"{_IDENTIFIER}|{_SAVED_INDEX}", _words(text)) is not None


def is_harmless(cell: object, given: Collection[str]) -> bool:
    """Whether a header says that its numbers only name things, or cannot change the best plan."""
    words = _words(str(cell))
    if series_kind(cell) == "item" or _is(_IDENTIFIER, words) or is_identifier(cell):
        return True
    # All demand is sold in the end, unless some can be lost.
    return "lost_sale_cost" not in given and _is(_REVENUE, words)


def is_actuals(cell: object) -> bool:
    return _is(_ACTUALS, _words(str(cell)))


def hint(cell: object) -> str | None:
    """The field that an unknown header may be about, or NOT_MODELLED."""
    words = _words(str(cell), True)
    patterns = ((about, pattern.replace(" ", " ?")) for about, pattern in HINTS.items())
    return next((about for about, word in patterns if re.search(rf"\b({word})", words)), None)


def as_argument(cell: object) -> str:
    """As one would type it in a shell."""
    return shlex.quote(" ".join(str(cell).split())[:200])


def column_flag(cell: object, field: str) -> str:
    return f"--column {as_argument(cell)}={field}"


def flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"
