"""From the labels of periods to their order: numbers, dates, weeks, months or any words."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date, datetime
from itertools import pairwise

import numpy as np

from suls.errors import InputError
from suls.formats.text import labels
from suls.formats.text.numbers import quote

# A label's place in time. Places that follow each other differ by 1.
Places = list[int]


class LabelError(InputError):
    """The label on `line` is unlike the others if `is_odd`, and else comes after a gap."""

    def __init__(self, line: int, cause: str, is_odd: bool = False) -> None:
        super().__init__(cause)
        self.line, self.is_odd = line, is_odd


def rank(
    names: list[str],
    header: str,
    years: list[str] | None,
    series: list[str],
    is_period: Callable[[str], bool],
) -> tuple[list[int], bool]:
    """Each label's period, from 0, and whether that was more than the order of the lines.

    `series` names each line's realization, since labels that come round again count within one.
    `is_period` says whether the user has vouched for a label.
    """
    texts = list(map(labels.plain, names))
    readings = []
    for places in _readings(texts, labels.plain(header), years, series):
        if not gaps(places):
            start = min(places)
            return [place - start for place in places], True
        readings.append(places)
    if readings:
        places = likeliest(readings)
        before, after = (places.index(place) for place in gaps(places)[0])
        raise LabelError(
            after,
            f"{quote(names[after])} does not follow straight on {quote(names[before])}",
        )
    kinds = labels.kinds(names)
    usual = Counter(kinds).most_common(1)[0][0]
    odd = [line for line, kind in enumerate(kinds) if kind != usual and not is_period(names[line])]
    if odd and usual != "word" and len(odd) < len(names) / 2:
        raise LabelError(odd[0], f"{quote(names[odd[0]])} is not a period like the others", True)
    order = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    _require_forwards(list(order))
    return [order[text] for text in texts], False


def counted(names: list[str], header: str, years: list[str] | None) -> Places | None:
    """The likeliest places of labels that count, with any gaps. January is 1, or 12 more."""
    texts = list(map(labels.plain, names))
    readings = list(_counts(texts, labels.plain(header), years, [""] * len(names)))
    return likeliest(readings) if readings else None


def likeliest(readings: list[Places]) -> Places:
    return min(readings, key=lambda places: (len(gaps(places)), np.ptp(places)))


def _require_forwards(texts: list[str]) -> None:
    """Labels of mixed kinds keep the order of the lines, unless those that count run backwards."""
    numbers = [labels.month(text) or (labels.count(text) or ("", None))[1] for text in texts]
    steps = [(b - a) % 12 for a, b in pairwise(numbers) if a is not None and b is not None]
    if 3 * steps.count(11) >= 2 * len(steps) and steps.count(11) > 1:
        raise InputError(
            f"the periods seem to run newest first, from {quote(texts[0])}, but not all of their "
            "labels can be read; put the lines in order of time"
        )


def gaps(places: Places) -> list[tuple[int, int]]:
    return [(a, b) for a, b in pairwise(sorted(set(places))) if b - a > 1]


def _readings(
    texts: list[str], header: str, years: list[str] | None, series: list[str]
) -> Iterator[Places]:
    """Every way in which all the labels can be read, likeliest first."""
    yield from _counts(texts, header, years, series)
    for is_day_first in (False, True):
        if all(moments := [labels.moment(text, is_day_first) for text in texts]):
            yield from spaced([moment for moment in moments if moment], series)


def _counts(
    texts: list[str], header: str, years: list[str] | None, series: list[str]
) -> Iterator[Places]:
    counts = [count for text in texts if (count := labels.count(text))]
    numbers, cycle = None, None
    if len(counts) == len(texts) and len({count.word for count in counts}) == 1:
        numbers = [count.number for count in counts]
        cycle = labels.cycle_of(counts[0].word or header)
    elif all(map(labels.month, texts)):
        numbers, cycle = list(map(labels.month, texts)), 12
    elif all(map(labels.weekday, texts)):
        numbers = list(map(labels.weekday, texts))
        cycle = max(*numbers, 5)

    if numbers and years and len(set(years)) > 1 and all(year.isdigit() for year in years):
        yield _through_years(list(zip(map(int, years), numbers, strict=True)), cycle)
    if numbers and cycle and max(numbers) <= cycle + (cycle == 52):
        yield come_round(numbers, max(cycle, *numbers), series)
    if numbers:
        yield numbers
    if all(parts := [labels.year_part(text) for text in texts]):
        pairs = [part[:2] for part in parts if part]
        yield _through_years(pairs, max(part[2] for part in parts if part))


def come_round(numbers: list[int], cycle: int, series: list[str]) -> Places:
    """Forwards in time, unless backwards is shorter, and has no gap or saves about a year."""

    def running(way: int) -> Places:
        latest: dict[str, int] = {}
        places = []
        for number, name in zip(numbers, series, strict=True):
            previous = latest.get(name, numbers[0])
            latest[name] = previous + way * (way * (number - previous) % cycle)
            places.append(latest[name])
        return places

    forwards, backwards = running(1), running(-1)
    is_likelier = not gaps(backwards) or np.ptp(forwards) >= 0.9 * cycle
    return backwards if is_likelier and np.ptp(backwards) < np.ptp(forwards) else forwards


def _through_years(pairs: list[tuple[int, int]], cycle: int | None) -> Places:
    first, starts, start = min(year for year, _ in pairs), {}, 0
    cycle = cycle or max(part for _, part in pairs)
    for year in sorted({year for year, _ in pairs}):
        starts[year] = start + cycle * (year - first)
        start += max(0, *(part - cycle for other, part in pairs if other == year))  # Week 53.
    return [starts[year] + part for year, part in pairs]


def spaced(moments: list[datetime], series: list[str]) -> Iterator[Places]:
    """In steps of months, weeks, working days or any fixed time, where these keep them apart."""
    scales: list[Callable[[datetime], int]] = [
        lambda moment: 12 * moment.year + moment.month,
        lambda moment: (moment.toordinal() - 1) // 7,
        lambda moment: int(np.busday_count(date.min, moment.date())),
        lambda moment: round((moment - datetime.min).total_seconds()),
    ]
    candidates = [list(map(scale, moments)) for scale in scales]
    workdays, has_weekend = candidates[2], any(moment.weekday() > 4 for moment in moments)
    if {moment.year for moment in moments} == {labels.NO_YEAR.year}:
        # The year runs on from December to January.
        months, days = candidates[0], [moment.toordinal() for moment in moments]
        candidates = [come_round(months, 12, series), come_round(days, 365, series), *candidates]
    for places in candidates:
        distinct = sorted(set(places))
        if len(distinct) >= len(set(moments)) and not (places is workdays and has_weekend):
            step = min((b - a for a, b in pairwise(distinct)), default=1)
            steps = np.cumsum([0, *(1 + (b - a != step) for a, b in pairwise(distinct))]).tolist()
            yield list(map(dict(zip(distinct, steps, strict=True)).__getitem__, places))
