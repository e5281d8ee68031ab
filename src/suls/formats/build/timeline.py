"""Which stage and period each record belongs to."""

from collections import Counter

from suls.errors import InputError
from suls.formats.build.values import Cells
from suls.formats.text import labels, numbers
from suls.formats.text.names import IGNORE, as_argument
from suls.formats.text.numbers import is_empty, listed, quote
from suls.formats.time import periods, spans
from suls.formats.time.record import Record

UNCERTAIN = {"stage", "realization", "path", "parent", "probability"}


def _parse_count(cell: object, mark: str | None) -> int:
    value = numbers.parse_number(cell, mark)
    if not value.is_integer():
        raise InputError(f"{quote(cell)} is not a whole number")
    return int(value)


def place_in_time(records: list[Record], cells: Cells) -> spans.Spans | None:
    """Sets each record's stage, period and label.

    Where the lines are to be added up by a span, it returns those spans.
    """
    if cells.request.every and (found := _place_in_spans(records, cells)):
        return found
    if "stage" in cells:
        stages = cells.required("stage", _parse_count)
        from_zero = 0 in stages
        for record, stage in zip(records, stages, strict=True):
            record.stage = stage + from_zero
        if "period" in cells and not _count_within_stages(records, cells):
            _label_within_stages(records, cells)
    elif "period" in cells:
        for record, place in zip(records, _ranks(records, cells), strict=True):
            record.stage = place + 1
    elif "parent" in cells:
        _count_depths(records, cells)
    else:
        if cells.columns.positions.keys() & {"realization", "path", "probability"}:
            raise InputError(
                f"{cells.table.header.place}: realizations and probabilities need a stage or a "
                f"period, and the headers are {listed(cells.table.header.filled)}; name one with "
                "--column HEADER=period"
            )
        for record in records:
            record.stage, record.label = record.line + 1, str(record.line + 1)
    for record, label in zip(records, cells.read("period_label", _parse_label), strict=True):
        record.label = label or record.label
    return None


def _place_in_spans(records: list[Record], cells: Cells) -> spans.Spans | None:
    if "period" not in cells or cells.columns.positions.keys() & UNCERTAIN:
        return None
    names, header, years = _labels(cells)
    try:
        found = spans.spans_of(names, header, years, str(cells.request.every))
    except InputError as error:
        raise cells.fault(0, "period", error) from None
    first = min(found.places) if found else 0
    for record, place in zip(records, found.places if found else (), strict=False):
        record.stage = place - first + 1
    return found


def _labels(cells: Cells) -> tuple[list[str], str, list[str] | None]:
    """The periods' labels, their header, and their years if those have a column."""
    years = [year or "" for year in cells.read("year", _parse_label)] if "year" in cells else None
    cells.required("period", _parse_label)
    return cells.times, str(cells.columns.header("period")), years


def _parse_label(cell: object, mark: str | None) -> str:
    return labels.spell(cell)


def _ranks(records: list[Record], cells: Cells) -> list[int]:
    names, header, years = _labels(cells)
    try:
        series = [record.realization.casefold() for record in records]
        places, is_known = periods.rank(
            names, header, years, series, cells.request.names.is_a_period
        )
    except periods.LabelError as error:
        raise cells.fault(
            error.line, "period", f"{error}; {_way_out(error, names, cells)}"
        ) from None
    except InputError as error:
        raise cells.fault(0, "period", error) from None
    if not is_known and max(places):
        cells.notes.append("the periods are taken in the order of the lines")
    for record, label in zip(records, cells.required("period", _parse_label), strict=True):
        year = years[record.line] if years and len(label) < 10 else ""
        record.label = label if year in label else f"{label} {year}"
    return places


def _way_out(error: periods.LabelError, names: list[str], cells: Cells) -> str:
    """It never offers to ignore the labels, which would take the lines in whatever order."""
    if cells.columns.positions.keys() & UNCERTAIN:
        return "give each period its lines, if need be with a demand of 0"
    if error.is_odd:
        label = as_argument(names[error.line])
        return (
            f"if it is a period, give --column {label}=period, and the lines keep their order; "
            f"if not, --column {label}={IGNORE}"
        )
    filling = "give each period in between a line, if need be with a demand of 0"
    if own := cells.line_span:
        filling = f"if a {own} with no line has no demand, give --every {own}; otherwise {filling}"
    return adding_up(names) or filling


def adding_up(names: list[str]) -> str | None:
    """Advice for dates that are not one to a period."""
    if not (days := spans.dates_of(names)):
        return None
    is_dated = not all(map(labels.year_part, map(labels.plain, names)))
    # The shortest span of which at least half would have a line.
    spread = {span: {spans.place_of(day, span) for day in days} for span in spans.PER_YEAR}
    dense = (span for span, own in spread.items() if 2 * len(own) > max(own) - min(own))
    span = (None if is_dated else spans.span_of(names)) or next(dense, "year")
    return (
        f"if a period is a {span}, give --every {span}, which adds up the lines of each {span} and "
        "takes one with no line to have no demand"
    )


def _count_within_stages(records: list[Record], cells: Cells) -> bool:
    """Whether the periods start anew in each stage, and do not run on through the horizon."""
    try:
        counts = [1 if count is None else count for count in cells.read("period", _parse_count)]
    except InputError:
        return False
    stages = Counter(count for _, count in {(r.stage, counts[r.line]) for r in records})
    if max(stages.values()) == 1 and ({r.stage for r in records} != {1} or min(counts) > 1):
        return False
    if cells.columns.period_only_labels:
        raise InputError("the labels repeat")
    for record, count in zip(records, counts, strict=True):
        record.period = count + (0 in stages)
    return True


def _label_within_stages(records: list[Record], cells: Cells) -> None:
    places, starts = _ranks(records, cells), dict[int, int]()
    latest = records[places.index(0)]
    for record in sorted(records, key=lambda record: (places[record.line], -record.stage)):
        if record.stage < latest.stage:
            why = f"{quote(record.label)} is in stage {record.stage}, yet not before "
            raise cells.fault(
                record.line, "period", f"{why}{latest.place}, in stage {latest.stage}"
            )
        record.period = (
            places[record.line] - starts.setdefault(record.stage, places[record.line]) + 1
        )
        latest = record


def _count_depths(records: list[Record], cells: Cells) -> None:
    """A tree without stages: a node is one stage later than its parent."""
    nodes: dict[str, Record] = {}
    for record, name in zip(records, cells.required("realization", _parse_label), strict=True):
        if (first := nodes.setdefault(name.casefold(), record)) is not record:
            why = f"{quote(name)} is also on {first.place}; a node that comes again needs a stage"
            raise cells.fault(record.line, "node", why)
    children: dict[str, list[Record]] = {}
    for record in records:
        parent = record.parent.casefold()
        is_own = parent in nodes and nodes[parent] is not record
        if not (is_own or parent in nodes or is_no_parent(parent)):
            raise cells.fault(record.line, "parent", f"there is no node {quote(record.parent)}")
        record.stage = 0
        children.setdefault(parent if is_own else "", []).append(record)
    generation, stage = children.get("", []), 1
    while generation:
        for record in generation:
            record.stage, record.label = stage, str(stage)
        names = (record.realization.casefold() for record in generation)
        generation, stage = [child for n in names for child in children.get(n, [])], stage + 1
    for record in records:
        if not record.stage:
            raise cells.fault(record.line, "parent", "its parents lead in a circle, to no root")


def is_no_parent(name: str) -> bool:
    return is_empty(name) or name.casefold() in ("0", "-1", "root")
