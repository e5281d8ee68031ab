"""What one label of a period is: a month, a weekday, a date, a part of a year or a count."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from string import ascii_lowercase
from typing import NamedTuple

from suls.formats.text.numbers import spell_name

# In English and the languages nearest to it, without accents.
_MONTHS = (
    "january januar januari janvier janeiro janner enero gennaio",
    "february februar februari fevrier fevereiro febrero febbraio",
    "march marz maerz mars marzo marco maart marts maret mrz mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio maj mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august augustus augusti aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre desember dezembro diciembre dicembre",
)
_DAYS = ("monday", "tuesday", "wednesday weds", "thursday", "friday", "saturday", "sunday")
_CYCLES = {r"w|wk|.*week.*|[ck]w": 52, r"m|months?.*": 12, r"q|qtr|quarter.*": 4}
_COUNTED = re.compile(r"([^\W\d]*)[\s.=#_-]*?((?<!\w)-)?(\d{1,13})")
_YEAR = r"(?:fy ?)?((?:19|20|21)\d\d)"
_PART = r"([^\W\d]{0,7}) ?(\d\d?)"
NO_YEAR = datetime(1901, 1, 1)


class Count(NamedTuple):
    """Such as 7, or W07 with its `word`."""

    word: str
    number: int


class YearPart(NamedTuple):
    """Such as the 5th of a `cycle` of 52 in 2027."""

    year: int
    part: int
    cycle: int


def spell(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00").replace("T", " ")
    return spell_name(cell)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case and without accents, as the functions below that take `text` expect it."""
    letters = unicodedata.normalize("NFKD", text[:60].casefold())
    return "".join(c for c in letters if not unicodedata.combining(c)).strip(" .'")


def kind(cell: object) -> str:
    """Labels of one kind can follow each other. Those that say nothing of time are "word"."""
    return _kind(plain(spell(cell)))


def kinds(cells: Sequence[object]) -> list[str]:
    """Of labels that stand together, since one alone can look like what it is not.

    Among words, a word is not a month because it is spelt like one.
    """
    found = list(map(kind, cells))
    if any(own == "word" and spell(cell) for own, cell in zip(found, cells, strict=True)):
        found = ["word" if own in ("month", "weekday") else own for own in found]
    return found


def is_in_alphabet(cells: Sequence[object]) -> bool:
    """Whether the last of these is a letter that follows on two others, and so is no symbol."""
    letters = [spell(cell).casefold() for cell in cells[-3:]]
    return list(map(len, letters)) == [1, 1, 1] and "".join(letters) in ascii_lowercase


@lru_cache(maxsize=4096)
def _kind(text: str) -> str:
    if re.fullmatch(r"\d*[.,]?\d*", text) and not count(text):
        return "word"
    if month(text):
        return "month"
    if weekday(text):
        return "weekday"
    if re.fullmatch(_YEAR, text):
        return "year"
    if not text.isdigit() and (part := year_part(text)):
        return f"{part.cycle} a year" if part.cycle == 4 else "date"
    if not text.isdigit() and moment(text, False):
        return "date"
    return f"count {counted.word}" if (counted := count(text)) else "word"


def is_label(cell: object) -> bool:
    return kind(cell) != "word"


def is_time(cell: object) -> bool:
    """Whether it can only be a time, as Mar and W12 are. A plain 12 or 2027 could be an amount."""
    own = kind(cell)
    if own.startswith("count "):
        return cycle_of(own.removeprefix("count ")) is not None
    return own not in ("word", "year")


def without_dates(text: str) -> str:
    """Running text, less such words as "3 March" and "March 3"."""

    def keep_unless_month(match: re.Match[str]) -> str:
        return " " if month(plain(match[1])) else match[0]

    text = re.sub(r"\b\d\d?\.? ([^\W\d]+)", keep_unless_month, text)
    return re.sub(r"([^\W\d]+)\.? \d\d?\b", keep_unless_month, text)


def cycle_of(word: str) -> int | None:
    """How many a year has of what this word names."""
    return next((size for unit, size in _CYCLES.items() if re.fullmatch(unit, word)), None)


@lru_cache(maxsize=4096)
def count(text: str) -> Count | None:
    match = _COUNTED.fullmatch(text)
    return Count(match[1], int((match[2] or "") + match[3])) if match else None


@lru_cache(maxsize=4096)
def month(text: str) -> int:
    """From 1, or 0 for a word that is no month, however it starts."""
    return _place_among(text, _MONTHS)


def weekday(text: str) -> int:
    return _place_among(text, _DAYS)


def _place_among(text: str, spellings: tuple[str, ...]) -> int:
    """Any start of three letters will do, if it fits one place alone."""
    places = [
        place
        for place, names in enumerate(spellings, start=1)
        if len(text) >= 3 and any(name.startswith(text) for name in names.split())
    ]
    return places[0] if len(places) == 1 else 0


@lru_cache(maxsize=4096)
def year_part(text: str) -> YearPart | None:
    """Of 2027-W05, Q1 2027, 202701, Oct-26 or 10/26."""
    if (match := re.fullmatch(r"([a-z]+)[ ./'-]*(\d\d|\d{4})", text)) and month(match[1]):
        return YearPart(2000 + int(match[2]) % 100, month(match[1]), 12)
    if match := re.fullmatch(r"(0?[1-9]|1[012])[/-](\d\d)", text):
        return YearPart(2000 + int(match[2]), int(match[1]), 12)
    if match := re.fullmatch(r"(?:fy ?(\d\d)[ /-]?q([1-4]))|q([1-4])[ /'-]+(?:fy ?)?(\d\d)", text):
        return YearPart(2000 + int(match[1] or match[4]), int(match[2] or match[3]), 4)
    if match := re.fullmatch(f"{_YEAR}[ ./_-]*{_PART}", text):
        year, word, part = match.groups()
    elif match := re.fullmatch(f"{_PART}[ ,./_-]+{_YEAR}", text):
        word, part, year = match.groups()
    else:
        return None
    cycle = cycle_of(word) or (52 if int(part) > 12 else 12)
    return None if month(word) else YearPart(int(year), int(part), cycle)


@lru_cache(maxsize=4096)
def moment(text: str, is_day_first: bool = False) -> datetime | None:
    """A date that names no year gets that of `NO_YEAR`."""
    if text.isascii() and text.isdigit() and len(text) != 8:
        if 20_000 < int(text) < 80_000:  # A spreadsheet's day number.
            return datetime(1899, 12, 30) + timedelta(days=int(text))
        seconds = timedelta(seconds=int(text[:10]))
        return datetime(1970, 1, 1) + seconds if len(text) in (10, 13) else None
    if not re.search(r"\d{8}|\d[-/.]+\w|\d [a-z]{3}|\d \d+ \d|[a-z]{3}[-/. ]+\d", text):
        return None
    from dateutil import parser

    def in_english(word: re.Match[str]) -> str:
        return _MONTHS[month(word[0]) - 1][:3] if month(word[0]) else word[0]

    is_day_first &= not re.match(r"\d{4}", text)
    with suppress(ValueError, OverflowError, ArithmeticError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        english = re.sub("[a-z]+", in_english, text).upper()
        found: datetime = parser.parse(
            english, default=NO_YEAR, dayfirst=is_day_first, ignoretz=True
        )
        return found
    return None
