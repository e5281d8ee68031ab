"""What a header means, however it is spelt."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.text.numbers import quote
from suls.formats.text.spellings import SPELLINGS, STOCK, resemblances
from suls.problem.terms import (
    CHOICES,
    INSTANCE_TERMS,
    OPTIONAL_NAMES,
    OPTIONAL_TERMS,
    PAPER_NAMES,
    PAPER_TERMS,
)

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

# In a pattern, a space is one that a header may leave out.
_FILLER = (
    r"\b((per|each|a) (unit|item|piece|period|week|month|day|order|setup|run)|in|of|usd|eur|gbp"
    r"|units|pcs|qty|quantity|level|t|i)\b"
)
_USUAL = {name: spelling.usual for name, spelling in SPELLINGS.items()} | {
    "probability": "((scenario|realization|node|branch|transition|conditional|demand) )?"
    "(prob(a|ability)?|pmf|likelihood|chance)",
    "weight": "((scenario|realization) )?weights?",
    "realization": "nodes?( id)?|reali[sz]ation (id|name)",
    "parent": "(parent|predecessor|ancestor)( node)?( id)?",
}
_LOOSE = {
    "demand": "(total|net) (demand|requirements?)|sales|sold|orders|usage|consumption|qty|quantity"
    "|units|volume|mean|yhat"
}
TIMES = (
    "((period|start|end|due|order|delivery) )?date|ds|timestamp|datetime",
    "day",
    "(calendar |iso )?(weeks?|wk|cw|kw)( (start(ing)?|end(ing)?|commencing))?",
    "months?",
    "quarter|qtr",
    "(time |planning )?(period|bucket|step)|time|t",
    "years?",
)

_NO_PLACE = "changes the problem in a way that the model has no place for"
_SHORT = (
    "may be a cost for demand that is owed, or for demand that is lost; say which with --column "
    "{header}=backlog_cost or =lost_sale_cost"
)
_ODDS = "may say how likely each realization is; if so, give --column {header}=weight"
# What a header that gives no field may still be about: a pattern, and the field it resembles.
_WARNINGS = {
    "(lead|delivery|transit|set up|processing|cycle) (times?|days|weeks)|lt$|delay|shelf life"
    "|expir|perish|spoil|deteriorat|life time|(batch|lot|pack|case) (size|qty|quantity|multiple)"
    f"|batch$|pack$|multiple|increment|per (case|pack|pallet|box)|(target|final|terminal) {STOCK}"
    "|service( level| target)?$|service level|csl$|fill rate"
    "|discount|interest|yield|scrap|subcontract|outsourc": _NO_PLACE,
    "short(age|fall)|stock out|penalty|unmet": _SHORT,
    "(cv|cov|coefficient of variation)$": "demand_cv",
    "variance": "demand_variance",
    # "Overtime capacity" is about the more special of the two, which is declared later.
    **resemblances(reversed(OPTIONAL_TERMS)),
    r"prob(a|s?\b)|likelihood|pmf": "probability",
    "^(p|pr|pct|percent(age)?|freq(uency)?|count|share|odds)$": _ODDS,
    "parent|predecessor": "parent",
    **resemblances(reversed(PAPER_TERMS)),
    **resemblances(INSTANCE_TERMS),
}
_SPANS = {
    "day": "days?|daily",
    "week": "weeks?|weekly|wk",
    "month": "months?|monthly",
    "quarter": "quarters?|quarterly",
    "year": "years?|yearly|yr|annual|annum|p a",
}
_SERIES = {
    "scenario": "(scenario|path|sample|case)s?( (id|name|no|number))?",
    "item": "(item|product|sku|material|part|article|location|store|site|plant)s?"
    "( (id|name|no|number|code))?",
}
_IDENTIFIER = r"(.* )?(id|no|nr|code)|index|row|line|page|version|rev(ision)?|unnamed \d+"
_REVENUE = "(selling|sales|list|retail) price|revenue|turnover"
_ACTUALS = "(actuals?|historic(al)?|history|observed|reali[sz]ed)( (demand|sales|qty))?|y|ist|reel"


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
            if field not in (*FIELDS, IGNORE):
                raise InputError(
                    f"--column {header}={field}: the field must be {IGNORE} or one of "
                    f"{', '.join(FIELDS)}"
                )

    def meaning(self, cell: object) -> Meaning | None:
        for header, field in self.assigned.items():
            if is_called(cell, header):
                return Meaning(field, ASSIGNED)
        return _meaning(cell[:200]) if isinstance(cell, str) else None

    def field(self, cell: object) -> str | None:
        return (meaning := self.meaning(cell)) and meaning.field

    def is_a_period(self, label: object) -> bool:
        """Whether the user has said so of a line's label."""
        return self.meaning(label) == ("period", ASSIGNED)

    def ignores(self, *titles: str) -> bool:
        """Whether the user has said to ignore what goes by any of these names."""
        ignored = [header for header, field in self.assigned.items() if field == IGNORE]
        return any(is_called(title, header) for title in titles for header in ignored)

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
    for rank, patterns in ((USUAL, _USUAL), (LOOSE, _LOOSE)):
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


def is_harmless(cell: object, given: Collection[str]) -> bool:
    """Whether a header says that its numbers only name things, or cannot change the best plan."""
    words = _words(str(cell))
    if series_kind(cell) == "item" or _is(_IDENTIFIER, words) or str(cell).strip() == "#":
        return True
    # All demand is sold in the end, unless some can be lost.
    return "lost_sale_cost" not in given and _is(_REVENUE, words)


def is_actuals(cell: object) -> bool:
    return _is(_ACTUALS, _words(str(cell)))


def time_unit(cell: object) -> str | None:
    """The span of time that a header names, as in "Month" or "holding cost per year"."""
    words = _words(str(cell), True)
    return next((unit for unit, word in _SPANS.items() if re.search(rf"\b({word})\b", words)), None)


def rate_unit(cell: object) -> str | None:
    """The span in "per day", "/day" or "daily", but not in "this year" or "week 1"."""
    rate = re.search(r"(\bper |/ ?)\w+|\b\w+ly\b", str(cell).casefold())
    return time_unit(rate[0]) if rate else None


def is_in_multiples(cell: object) -> bool:
    return re.search(r"\b(000s?|thousands?|millions?)\b", _words(str(cell), True)) is not None


def objection(cell: object, given: Collection[str], is_share: bool = False) -> str | None:
    """Why a header that gives no field cannot be passed over, with the way to go on."""
    from difflib import get_close_matches

    header, words = as_argument(cell), _words(str(cell), True)
    ignoring = f"To solve without it, give --column {header}={IGNORE}"
    # Taking "probabilty" for an extra column would quietly solve another problem.
    known = _SPELLINGS.keys() - {*CHOICES, "periodlabel"} | {"leadtime", "shelflife", "batchsize"}
    for match in get_close_matches(_letters(str(cell)), sorted(known), n=1, cutoff=0.85):
        if match not in _SPELLINGS:
            return f"{quote(cell)} {_NO_PLACE}. {ignoring}"
        if _SPELLINGS[match] not in given:
            meant = _SPELLINGS[match]
            return (
                f"{quote(cell)} is unknown; did you mean {meant}? If so, give --column "
                f"{header}={meant}. {ignoring}"
            )
    for pattern, about in _WARNINGS.items():
        pattern = rf"\b({pattern.replace(' ', ' ?')})"
        if not (re.search(pattern, words) or re.search(pattern, _words(str(cell)))):
            continue
        if about in (*PAPER_NAMES, "probability") and about in given:
            return None
        if about == _ODDS and ("realization" not in given or {"probability", "weight"} & {*given}):
            return None
        if about in FIELDS:
            is_share = (
                is_share or re.search(r"%|\b(rate|percent)", str(cell).casefold()) is not None
            )
            about = _advice(about, is_share)
        return f"{quote(cell)} {about.format(header=header)}. {ignoring}"
    return None


def _advice(field: str, is_share: bool) -> str:
    """Never offers to take a percentage for an amount."""
    meaning = field
    for share, (term, whole) in SHARES.items():
        if field == share or (field == term and is_share):
            field, meaning = share, f"{term} as a share of {whole}"
    if is_share and field not in (*SHARES, "probability"):
        return f"may change the problem; if it is {field}, write it as an amount, and not in %"
    return f"may change the problem; if it is {meaning}, give --column {{header}}={field}"


def as_argument(cell: object) -> str:
    """As one would type it in a shell."""
    import shlex

    return shlex.quote(" ".join(str(cell).split())[:60])


def flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"
