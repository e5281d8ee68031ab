"""Periods of a stated length: lines are added up by day, week, month, quarter or year."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.text import labels
from suls.formats.text.numbers import quote
from suls.formats.text.words import time_unit
from suls.formats.time import periods
from suls.formats.time.record import Record
from suls.instance.instance import require_size
from suls.instance.terms import TERMS, Kind

PER_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}
_DAYS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92), "year": (365, 366)}


class Spans(NamedTuple):
    """Each line's place among the spans, and a label for any place."""

    places: list[int]
    label: Callable[[int], str]


def dates_of(names: list[str]) -> list[date] | None:
    """None unless each label names its year."""
    texts = list(map(labels.plain, names))
    parts = [labels.year_part(text) for text in texts]
    if all(parts) and len({part.cycle for part in parts if part}) == 1:
        with suppress(ValueError):
            return [_first_day(part) for part in parts if part]
    moments = filter(None, map(labels.moment, texts))
    days = [moment.date() for moment in moments if moment.year != labels.NO_YEAR.year]
    return days if len(days) == len(names) else None


def _first_day(part: labels.YearPart) -> date:
    if part.cycle == PER_YEAR["week"]:
        return date.fromisocalendar(part.year, part.part, 1)
    return date(part.year, (part.part - 1) * 12 // part.cycle + 1, 1)


def spans_of(names: list[str], header: str, years: list[str] | None, span: str) -> Spans | None:
    """Which span each label lies in. None if the labels tell no more than their order."""
    own = span_of(names) or time_unit(header)
    if days := dates_of(names):
        if all(map(labels.year_part, map(labels.plain, names))) and own == "week":
            _require_nested(own, span)
        places = [place_of(day, span) for day in days]
        return Spans(places, lambda place: label_of(place, span))
    counts = periods.counted(names, header, years)
    if not counts and all(map(labels.is_time, names)) and own != span:
        raise InputError(f"these dates lack their year, so their {span}s are not known; add it")
    if not counts or (own and PER_YEAR[own] < PER_YEAR[span]):
        return None
    _require_nested(own or span, span)
    if len(set(counts)) < len(counts):
        return None  # Without a date, a label that comes twice may be another item's.
    places = [(count - 1) * PER_YEAR[span] // PER_YEAR[own or span] for count in counts]
    return Spans(places, partial(_own_label, names, places))


def _require_nested(own: str, span: str) -> None:
    if own != span and own not in ("month", "quarter"):
        raise InputError(
            f"the periods are {own}s, and these labels do not say which {span} each belongs to; "
            f"give --every {own}, or label the lines with dates"
        )


def _own_label(names: list[str], places: list[int], place: int) -> str:
    latest = max(earlier for earlier in places if earlier <= place)
    own = [name for name, at in zip(names, places, strict=True) if at == latest]
    label = own[0] if len(own) == 1 else f"{own[0]} to {own[-1]}"
    return label if latest == place else f"{place - latest} after {label}"


def span_of(names: list[str]) -> str | None:
    """The length of a period, if its labels show it."""
    texts = list(dict.fromkeys(map(labels.plain, names)))
    if all(map(labels.month, texts)):
        return "month"
    counted = labels.count(texts[0])
    part = None if texts[0].isdigit() else labels.year_part(texts[0])
    cycle = labels.cycle_of(counted.word) if counted and counted.word else None
    if part and len(texts) > 1 and re.search(r"[wq]", texts[0]):
        cycle = part.cycle
    if cycle:
        return next(span for span, size in PER_YEAR.items() if size == cycle)
    days = sorted(dates_of(texts) or ())
    step = min(((after - before).days for before, after in pairwise(days)), default=0)
    return next((span for span, (least, most) in _DAYS.items() if least <= step <= most), None)


def place_of(day: date, span: str) -> int:
    if span == "day":
        return day.toordinal()
    if span == "week":
        return (day.toordinal() - 1) // 7
    return (12 * day.year + day.month - 1) * PER_YEAR[span] // 12


def label_of(place: int, span: str) -> str:
    if span == "day":
        return date.fromordinal(place).isoformat()
    if span == "week":
        return "{}-W{:02}".format(*date.fromordinal(7 * place + 1).isocalendar())
    year, part = divmod(place, PER_YEAR[span])
    return {"month": f"{year}-{part + 1:02}", "quarter": f"{year}-Q{part + 1}"}.get(span, f"{year}")


def one_for_each_span(records: list[Record], spans: Spans) -> list[Record]:
    """The quantities of a period's records are added up, and a period with none has no demand."""
    count = max(record.stage for record in records)
    require_size(count, count)
    by_stage: dict[int, list[Record]] = {stage: [] for stage in range(1, count + 1)}
    for record in records:
        by_stage[record.stage].append(record)
    merged, first = [], min(spans.places)
    for stage, own in by_stage.items():
        label = spans.label(first + stage - 1)
        amounts = {name: _combined(name, own, records, label) for name in records[0].amounts}
        merged.append(replace((own or records)[0], stage=stage, label=label, amounts=amounts))
    return merged


def _combined(name: str, own: list[Record], everywhere: list[Record], label: str) -> float:
    if TERMS[name].kind == Kind.QUANTITY:
        values = [record.amounts[name] for record in own if not math.isnan(record.amounts[name])]
        return math.hypot(*values) if name == "demand_sd" else math.fsum(values)
    if len({repr(record.amounts[name]) for record in own or everywhere}) > 1:
        raise InputError(
            f"{(own or everywhere)[0].place}: {name} differs from line to line, so that of "
            f"{quote(label)} is not known; give each period one line"
        )
    return (own or everywhere)[0].amounts[name]
