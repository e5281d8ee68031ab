"""Periods of a stated length: lines are added up by day, week, month, quarter or year."""

import math
import re
from dataclasses import replace
from datetime import date
from itertools import pairwise

from suls.errors import InputError
from suls.formats.text import labels
from suls.formats.text.numbers import quote
from suls.formats.time.record import Record
from suls.problem.instance import require_size
from suls.problem.terms import TERMS, Kind

PER_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}
_DAYS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92), "year": (365, 366)}


def dates_of(names: list[str]) -> list[date] | None:
    """None unless each label names its year, and it is sure which figure is the day."""
    texts = list(map(labels.plain, names))
    parts = [labels.year_part(text) for text in texts]
    if all(part and part.cycle == 12 and 1 <= part.part <= 12 for part in parts):
        return [date(part.year, part.part, 1) for part in parts if part]
    leading = [int(match[1]) for text in texts if (match := re.match(r"(\d\d?)\D+\d\d?\D", text))]
    is_day_first = max(leading, default=0) > 12
    moments = [labels.moment(text, is_day_first) for text in texts]
    if not all(moment and moment.year != labels.NO_YEAR.year for moment in moments):
        return None
    found = [moment.date() for moment in moments if moment]
    if leading and not is_day_first and max(day.day for day in found) <= 12:
        return None
    return found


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


def likely_span(days: list[date]) -> str:
    """For advice: the shortest span of which at least half would have a line."""
    for span in PER_YEAR:
        places = {place_of(day, span) for day in days}
        if 2 * len(places) > max(places) - min(places):
            return span
    return "year"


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


def one_for_each_span(records: list[Record], first_place: int, span: str) -> list[Record]:
    """The quantities of a period's records are added up, and a period with none has no demand."""
    count = max(record.stage for record in records)
    require_size(count, count)
    by_stage: dict[int, list[Record]] = {stage: [] for stage in range(1, count + 1)}
    for record in records:
        by_stage[record.stage].append(record)
    merged = []
    for stage, own in by_stage.items():
        label = label_of(first_place + stage - 1, span)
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
