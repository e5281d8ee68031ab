"""A record for each line, with what the flags and the single values add to it."""

import math
from typing import Any

from suls.errors import InputError
from suls.formats.build.timeline import place_in_time
from suls.formats.build.values import Cells, contradiction
from suls.formats.ledger import Doubt, ask
from suls.formats.text import numbers
from suls.formats.text.names import AMOUNTS, IGNORE, SINGLES, as_argument, flag
from suls.formats.text.numbers import listed, spell_name
from suls.formats.time import spans
from suls.formats.time.record import Record
from suls.instance.terms import PAPER_NAMES

# Each value that stands once, with the place where it does.
Stated = dict[str, tuple[str, Any]]
_ALTERNATIVES = (("holding_cost", "holding_rate"), ("demand_sd", "demand_cv", "demand_variance"))


def read_records(cells: Cells, doubts: list[Doubt]) -> tuple[list[Record], dict[str, Any]]:
    """The records, and the values that hold for the whole instance."""
    records = [Record(line.place, n, "", "", None) for n, line in enumerate(cells.table.lines)]
    _name_realizations(records, cells)
    by_span, stated = place_in_time(records, cells), cells.stated()
    present = [name for name in (*AMOUNTS, *SINGLES) if name in cells or name in stated]
    for name in filter(AMOUNTS.__contains__, present):
        _fill(name, records, cells, stated)
    ask(doubts)  # After the faults that no flag mends, and before a cost is said to be lacking.
    _check_complete(present, cells)
    singles = {name: _single(name, records, cells, stated) for name in present if name in SINGLES}

    if "production_cost" not in present:
        cells.notes.append("there is no production cost, so it is 0")
    for record in records:
        _derive(record.amounts)
    if by_span:
        records = spans.one_for_each_span(records, by_span)
    return records, {name: value for name, value in singles.items() if value is not None}


def _name_realizations(records: list[Record], cells: Cells) -> None:
    name = "path" if "path" in cells else "realization"
    keys = [cells.read(key, lambda cell, _: spell_name(cell)) for key in (name, "parent")]
    shares = cells.read("weight" if "weight" in cells else "probability", numbers.parse_probability)
    for record, realization, parent, share in zip(records, *keys, shares, strict=True):
        record.realization, record.parent = realization or "", parent or ""
        record.probability = share


def _check_complete(present: list[str], cells: Cells) -> None:
    for names in _ALTERNATIVES:
        if len(given := [name for name in names if name in present]) > 1:
            raise InputError(f"give {given[0]} or {given[1]}, not both")
    needed = ("setup_cost", "production_cost" if "holding_rate" in present else "holding_cost")
    if missing := [name for name in needed if name not in present]:
        header = cells.table.header
        raise InputError(
            f"{header.place}: the header lacks the {cells.table.across} {', '.join(missing)}; it "
            f"has {listed(header.filled)}. Give {' and '.join(map(flag, missing))} for all "
            f"periods, or name a header with --column HEADER={missing[0]}"
        )


def _fill(name: str, records: list[Record], cells: Cells, stated: Stated) -> None:
    values, (source, everywhere) = cells.amounts(name), stated.get(name, ("", None))
    is_needed = name in (*PAPER_NAMES, "holding_rate")
    # An empty cost is one that is not given, but an empty limit says that there is none.
    blanks_speak = not is_needed and any(value is not None for value in values)
    for record, value in zip(records, values, strict=True):
        if source and value != everywhere and (value is not None or blanks_speak):
            why = contradiction(cells.columns.header(name), value, source, everywhere)
            raise cells.fault(record.line, name, why)
        value = everywhere if value is None else value
        if value is None and is_needed:
            way_out = f"; {flag(name)} fills empty cells" if name in PAPER_NAMES[1:] else ""
            raise cells.fault(record.line, name, f"the value is missing{way_out}")
        record.amounts[name] = math.nan if value is None else value


def _derive(amounts: dict[str, float]) -> None:
    """Turn the other ways to give a term into the term."""
    amounts.setdefault("production_cost", 0.0)
    if "holding_rate" in amounts:
        amounts["holding_cost"] = amounts.pop("holding_rate") * amounts["production_cost"]
    if "demand_cv" in amounts:
        amounts["demand_sd"] = amounts.pop("demand_cv") * amounts["demand"]
    if "demand_variance" in amounts:
        amounts["demand_sd"] = math.sqrt(amounts.pop("demand_variance"))


def _single(name: str, records: list[Record], cells: Cells, stated: Stated) -> Any:
    """Its column may repeat the one value, or have it once among zeros or empty cells."""
    source, found = stated.get(name, ("", None))
    values = cells.amounts(name)
    filled = [line for line, value in enumerate(values) if value is not None]
    is_repeated = len({values[line] for line in filled}) == 1 and filled[0] == 0
    for line in [line for line in filled if values[line]] or filled[:1]:
        if name == "initial_stock" and records[line].stage > 1 and values[line] and not is_repeated:
            header = as_argument(cells.columns.header(name))
            why = "only the first period can have a stock on hand; keep that one, or give "
            raise cells.fault(line, name, f"{why}--column {header}={IGNORE} and {flag(name)}")
        if source and values[line] != found:
            why = contradiction(cells.columns.header(name), values[line], source, found)
            raise cells.fault(line, name, why)
        source, found = source or records[line].place, values[line]
    return found
