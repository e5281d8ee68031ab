"""From the labels of periods to their order: numbers, dates, weeks, months or any words."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np

from suls.errors import InputError
from suls.formats.numbers import quote, spell_name

# How each month's name starts, in English and the languages nearest to it.
_MONTHS = (
    *("jan|ene|gen", "fe[bv]", "mar|maa|mr[zt]", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic"),
)
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_CYCLES = {r"w|wk|.*week.*|[ck]w": 52, r"m|months?.*": 12, r"q|qtr|quarter.*": 4}
_COUNTED = re.compile(r"([^\W\d]*)[\s.=#_-]*?((?<!\w)-)?(\d{1,13})")
_YEAR = r"(?:fy ?)?((?:19|20|21)\d\d)"
_PART = r"([^\W\d]{0,7}) ?(\d\d?)"

# A label's place in time. Places that follow each other differ by 1.
Places = list[int]


class LabelError(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def spell(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00").replace("T", " ")
    return spell_name(cell)


def is_label(cell: object) -> bool:
    text = _plain(spell(cell))
    return bool(_COUNTED.fullmatch(text) or _is_time(text))


def is_calendar(cells: Sequence[object], may_repeat: bool) -> bool:
    texts = {_plain(spell(cell)) for cell in cells}
    is_varied = len(texts) > 1 if may_repeat else len(texts) == len(cells)
    return is_varied and all(not re.fullmatch(r"[\d]*[.,]?\d*", t) and _is_time(t) for t in texts)


def rank(
    labels: list[str], header: str, years: list[str] | None, series: list[str]
) -> tuple[list[int], bool]:
    """Each label's period, from 0, and whether that was more than the order of the lines.

    `series` names each line's realization, since labels that come round again count within one.
    """
    texts = list(map(_plain, labels))
    readings = list(_readings(texts, _plain(header), years, series))
    for places in readings:
        if not _gaps(places):
            return [place - start for start in [min(places)] for place in places], True
    if readings:
        places = min(readings, key=lambda places: (len(_gaps(places)), np.ptp(places)))
        before, after = (places.index(place) for place in _gaps(places)[0])
        raise LabelError(
            after,
            f"{quote(labels[after])} does not follow straight on {quote(labels[before])}; give "
            "each period in between a line, if need be with a demand of 0",
        )
    odd = [line for line, label in enumerate(labels) if not is_label(label)]
    if 0 < len(odd) < len(labels) / 2:
        raise LabelError(odd[0], f"{quote(labels[odd[0]])} is not a period like the others")
    order = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    return [order[text] for text in texts], False


def _gaps(places: Places) -> list[tuple[int, int]]:
    return [(a, b) for a, b in pairwise(sorted(set(places))) if b - a > 1]


def _readings(
    texts: list[str], header: str, years: list[str] | None, series: list[str]
) -> Iterator[Places]:
    """Every way in which all the labels can be read, likeliest first."""
    counted = [match for text in texts if (match := _COUNTED.fullmatch(text))]
    numbers, cycle = None, None
    if len(counted) == len(texts) and len({match[1] for match in counted}) == 1:
        numbers = [int((match[2] or "") + match[3]) for match in counted]
        word = counted[0][1] or header
        cycle = next((n for unit, n in _CYCLES.items() if re.fullmatch(unit, word)), None)
    elif all(map(_month, texts)):
        numbers, cycle = list(map(_month, texts)), 12
    elif all(text[:3] in _DAYS and text.isalpha() for text in texts):
        numbers = [_DAYS.index(text[:3]) + 1 for text in texts]
        cycle = max(*numbers, 5)

    if numbers and years and len(set(years)) > 1 and all(year.isdigit() for year in years):
        yield _through_years(list(zip(map(int, years), numbers, strict=True)), cycle)
    if numbers and cycle and max(numbers) <= cycle + (cycle == 52):
        yield from _come_round(numbers, max(cycle, *numbers), series)
    if numbers:
        yield numbers
    if all(parts := [_year_and_part(text) for text in texts]):
        pairs = [part[:2] for part in parts if part]
        yield _through_years(pairs, max(part[2] for part in parts if part))
    for is_day_first in (False, True):
        if all(moments := [_moment(text, is_day_first) for text in texts]):
            yield from _spaced([moment for moment in moments if moment], series)


def _come_round(numbers: list[int], cycle: int, series: list[str]) -> Iterator[Places]:
    """As if the lines ran forwards in time, and as if backwards."""
    for way in (1, -1):
        latest: dict[str, int] = {}
        places = []
        for number, name in zip(numbers, series, strict=True):
            previous = latest.get(name, numbers[0])
            latest[name] = previous + way * (way * (number - previous) % cycle)
            places.append(latest[name])
        yield places


def _through_years(pairs: list[tuple[int, int]], cycle: int | None) -> Places:
    first, starts, start = min(year for year, _ in pairs), {}, 0
    cycle = cycle or max(part for _, part in pairs)
    for year in sorted({year for year, _ in pairs}):
        starts[year] = start + cycle * (year - first)
        start += max(0, *(part - cycle for other, part in pairs if other == year))  # Week 53.
    return [starts[year] + part for year, part in pairs]


def _spaced(moments: list[datetime], series: list[str]) -> Iterator[Places]:
    """In steps of months, weeks, working days or any fixed time, where these keep them apart."""
    scales: list[Callable[[datetime], int]] = [
        lambda moment: 12 * moment.year + moment.month,
        lambda moment: (moment.toordinal() - 1) // 7,
        lambda moment: int(np.busday_count(date.min, moment.date())),
        lambda moment: round((moment - datetime.min).total_seconds()),
    ]
    candidates = [list(map(scale, moments)) for scale in scales]
    if {moment.year for moment in moments} == {_NO_YEAR.year}:
        candidates += _come_round([moment.toordinal() for moment in moments], 365, series)
    for places in candidates:
        distinct = sorted(set(places))
        if len(distinct) >= len(set(moments)):
            step = min((b - a for a, b in pairwise(distinct)), default=1)
            steps = np.cumsum([0, *(1 + (b - a != step) for a, b in pairwise(distinct))]).tolist()
            yield list(map(dict(zip(distinct, steps, strict=True)).__getitem__, places))


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:60].casefold())
    return "".join(c for c in letters if not unicodedata.combining(c)).strip(" .'")


def _is_time(text: str) -> bool:
    is_day = text[:3] in _DAYS and (len(text) == 3 or text.endswith("day"))
    return bool(is_day or _month(text) or _year_and_part(text) or _moment(text, False))


def _month(text: str) -> int:
    starts = enumerate(_MONTHS, start=1)
    return next((n for n, start in starts if re.fullmatch(f"({start})[a-z]{{0,7}}", text)), 0)


def _year_and_part(text: str) -> tuple[int, int, int] | None:
    """Of 2027-W05, Q1 2027, 202701 or Oct-26: the year, the part, and how many a year has."""
    if (match := re.fullmatch(r"([a-z]+)[ ./'-]*(\d\d|\d{4})", text)) and _month(match[1]):
        return int(match[2]) % 100, _month(match[1]), 12
    if match := re.fullmatch(f"{_YEAR}[ ./_-]*{_PART}", text):
        year, word, part = match.groups()
    elif match := re.fullmatch(f"{_PART}[ ,./_-]+{_YEAR}", text):
        word, part, year = match.groups()
    else:
        return None
    cycle = next((n for unit, n in _CYCLES.items() if re.fullmatch(unit, word)), None)
    return None if _month(word) else (int(year), int(part), cycle or (52 if int(part) > 12 else 12))


_NO_YEAR = datetime(1901, 1, 1)


@lru_cache(maxsize=4096)
def _moment(text: str, is_day_first: bool) -> datetime | None:
    if text.isascii() and text.isdigit() and len(text) != 8:
        if 20_000 < int(text) < 80_000:  # A spreadsheet's day number.
            return datetime(1899, 12, 30) + timedelta(days=int(text))
        seconds = timedelta(seconds=int(text[:10]))
        return datetime(1970, 1, 1) + seconds if len(text) in (10, 13) else None
    if not re.search(r"\d{8}|\d[-/. ]+\w|[a-z]{3}[-/. ]+\d", text):
        return None
    from dateutil import parser

    is_day_first &= not re.match(r"\d{4}", text)
    with suppress(ValueError, OverflowError, ArithmeticError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        moment: datetime = parser.parse(
            text.upper(), default=_NO_YEAR, dayfirst=is_day_first, ignoretz=True
        )
        return moment
    return None
