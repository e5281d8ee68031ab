"""Dates such as 01/02/2027, in which either figure may be the day."""

import re
from datetime import datetime

from suls.errors import InputError
from suls.formats.text import labels
from suls.formats.text.names import DAY_FIRST
from suls.formats.time import periods, spans

_FIGURES = re.compile(r"(\d\d?)([-/. ])(\d\d?)\2\d{2,4}\b")


class TwoWaysError(InputError):
    """Both readings fit the dates, and they give other periods."""


def in_one_way(names: list[str], order: str | None, every: str | None) -> list[str]:
    """The labels, with such dates as year-month-day."""
    found = {name: match for name in names if (match := _FIGURES.match(name))}
    readings = []
    for is_day_first in [order == DAY_FIRST] if order else (True, False):
        months = (int(match[3 if is_day_first else 1]) for match in found.values())
        moments = [labels.moment(labels.plain(name), is_day_first) for name in found]
        if found and max(months) <= 12 and all(moments):
            readings.append(list(filter(None, moments)))
    if not readings:
        return names
    if all(match[2] == "." for match in found.values()):
        del readings[1:]  # Between points, the day comes first.
    spelt = dict(zip(found, map(labels.spell, _sure_reading(readings, every)), strict=True))
    return [spelt.get(name, name) for name in names]


def _sure_reading(readings: list[list[datetime]], every: str | None) -> list[datetime]:
    """The one that makes a calendar, or either if both give the same periods."""

    def calendar(moments: list[datetime]) -> tuple[int, tuple[int, ...]]:
        """How well they make one, and each one's place in it."""
        if every:
            places = [spans.place_of(moment, every) for moment in moments]
            fit = (len(set(places)) > 1) * (1 + (not periods.gaps(places)))
        else:
            places = periods.likeliest(list(periods.spaced(moments, [""] * len(moments))))
            fit = not periods.gaps(places) or is_monthly(moments)
        return fit, tuple(place - min(places) for place in places)

    def is_monthly(moments: list[datetime]) -> bool:
        return all(moment.day == 1 for moment in moments)

    calendars = list(map(calendar, readings))
    best = [n for n, own in enumerate(calendars) if own[0] == max(calendars)[0]]
    if len({calendars[n] for n in best}) > 1:
        one, other = (f"{moments[-1]:%d %B}" for moments in readings)
        by_month = "" if every else "if they are months, give --every month; otherwise "
        raise TwoWaysError(f"the last date may be {one} or {other}; {by_month}say which with")
    return max((readings[n] for n in best), key=is_monthly)
