"""What words say of a number: its scale, its span of time, its currency and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from suls.formats.text import labels
from suls.formats.text.numbers import SCALE, is_error, is_zero, looks_numeric

_SPANS = {
    "day": "days?|daily",
    "week": "weeks?|weekly|wks?",
    "month": "months?|monthly|mo|mth",
    "quarter": "quarters?|quarterly|qtr",
    "year": "years?|yearly|yr|annual(ly)?|annum",
}
_CURRENCIES = {"$": r"\$|usd|cad|aud|dollars?", "€": "€|eur|euros?", "£": "£|gbp", "¥": "¥|jpy|cny"}
_CURRENCIES |= {
    code: code for code in ["chf", "sek", "nok", "dkk", "pln", "czk", "inr", "brl", "zar"]
}
ANY_UNIT, PACKS = "unit", ("case", "pallet", "box", "carton", "bag")
_UNITS = {
    ANY_UNIT: "units?|items?|pieces?|pcs?|ea",
    "tonne": "tons?|tonnes?",
    "litre": "l|lit(re|er)s?",
}
_UNITS |= {name: f"{name}(e?s)?" for name in (*PACKS, "kg", "lb", "bottle", "hour", "gallon")}
# Words that say nothing which the field does not, and the symbols of textbooks.
_PLAIN = (
    "per|a|and|each|in|of|the|period|qty|quantity|number|cost|demand|forecast|expected|estimated?"
    r"|plan(ned)?|mean|max(imum)?|percent|[defghit]|(19|20)\d\d"
)
_OF_A_SETUP = "order|set|up|setup|run|batch|lot|changeover"

# In running text these numbers say which thing is meant, and not how much of it.
_NAMING_NUMBER = re.compile(
    r"\b(19|20)\d\d\b|\d+([-/:]\d+)+|\d+\.\d+\.\d+|\d+(st|nd|rd|th)\b|^\W*\d+[.)] "
    r"|(\b(page|version|v|rev(ision)?|no|nr|id|code|table|figure|example|exercise|problem|chapter"
    r"|sheet|line|plant|site|depot|store|machine|item|part|sku|product|week|period|stage)\b|#)"
    r"[.:]? ?\d+(\.\d+)*( of \d+)?"
    r"|\b(next|first|last|over|for) \d+ (day|week|month|period|quarter|year)s\b"
    r"|\d+-(day|week|month|period|stage|year)\b"
)
_FREE_NUMBER = re.compile(r"(?<![\w.,])(?<!\w-)\d")


class Qualifiers(NamedTuple):
    spans: list[str]
    currencies: list[str]
    units: list[str]
    unknown: list[str]


def _kind_of(word: str, patterns: dict[str, str]) -> str | None:
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, word)), None)


def _split(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text[:300]).casefold()
    text = re.sub(r"\b(this|next|last) \w+", "", re.sub(r"\bp\. ?a\b", "annum", text))
    return re.findall(r"[^\W_]+|[$€£¥¢₹]", text)


@lru_cache(maxsize=4096)
def qualifiers(text: str, field: str) -> Qualifiers:
    found, plain = Qualifiers([], [], [], []), _PLAIN + f"|{_OF_A_SETUP}" * (field == "setup_cost")
    for word in _split(text):
        for kinds, patterns in zip(found, (_SPANS, _CURRENCIES, _UNITS), strict=False):
            if kind := _kind_of(word, patterns):
                kinds.append(kind)
                break
        else:
            found.unknown.extend([] if re.fullmatch(plain, word) else [word])
    return found


def time_unit(cell: object) -> str | None:
    """The span of time that a header names, as in "Month" or "holding rate per year"."""
    return next(iter(qualifiers(str(cell), "").spans), None)


def misleading_words(text: str, span: str | None) -> str | None:
    """A scale or a rate in free text, where it may be that of a table whose period is `span`."""
    text = text[:2000].casefold()
    if scale := SCALE.search(text):
        return scale[0]
    is_about_terms = re.search(r"cost|rate|capacit|limit", text)
    for rate in re.finditer(r"(\bper |/ ?)[^\W\d]+|\b(\w+ly|annual)\b", text):
        own, order = time_unit(rate[0]), list(_SPANS)
        # A yearly plan may well be by the month, and a weekly one says what its periods are.
        is_of_the_plan = not span or (rate[2] and own in order[order.index(span) :])
        if own and own != span and (is_about_terms or not is_of_the_plan):
            return rate[0]
    return None


def holds_value(cell: object) -> bool:
    """Whether it has a number or an error that could change a plan. A date or a 0 could not."""
    return _text_holds_value(cell) if isinstance(cell, str) else looks_numeric(cell) and cell != 0


@lru_cache(maxsize=4096)
def _text_holds_value(text: str) -> bool:
    if is_error(text):
        return True
    if not re.search(r"\d", text) or is_zero(text) or labels.is_time(text):
        return False
    if looks_numeric(text) and not re.search(r"[^\W\d]{4}", text):
        return True
    plain = labels.without_dates(text[:2000].casefold())
    return _FREE_NUMBER.search(_NAMING_NUMBER.sub(" ", plain)) is not None
