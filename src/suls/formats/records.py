"""A record for each line, with what the flags and the single values add to it."""

import math
from collections.abc import Mapping
from typing import Any

from suls.errors import InputError
from suls.formats import numbers
from suls.formats.columns import listed
from suls.formats.names import AMOUNTS, IGNORE, SINGLES, as_argument, flag
from suls.formats.numbers import spell_name
from suls.formats.timeline import place_in_time
from suls.formats.values import Cells, Record, contradiction
from suls.problem.terms import PAPER_NAMES


def read_records(cells: Cells, given: Mapping[str, Any]) -> tuple[list[Record], dict[str, Any]]:
    """The records, and the values that hold for the whole instance."""
    name = "path" if "path" in cells else "realization"
    keys = [cells.read(key, lambda cell, _: spell_name(cell)) for key in (name, "parent")]
    shares = cells.read("weight" if "weight" in cells else "probability", numbers.parse_probability)
    records = [
        Record(line.place, index, realization or "", parent or "", share)
        for index, (line, realization, parent, share) in enumerate(
            zip(cells.table.lines, *keys, shares, strict=True)
        )
    ]
    stated = cells.stated(given)
    _fill_amounts(records, cells, stated)
    place_in_time(records, cells)
    singles = {name: _single(name, records, cells, stated) for name in SINGLES}
    return records, {name: value for name, value in singles.items() if value is not None}


def _fill_amounts(records: list[Record], cells: Cells, stated: dict[str, tuple[str, Any]]) -> None:
    present = [name for name in AMOUNTS if name in cells or name in stated]
    needed = {"setup_cost", "holding_cost"}
    if "holding_rate" in present:
        needed = {"setup_cost", "production_cost"}
        if "holding_cost" in present:
            raise InputError("give a holding cost or a holding_rate, not both")
    if missing := [name for name in PAPER_NAMES if name in needed - {*present}]:
        header = cells.table.header
        raise InputError(
            f"{header.place}: the header lacks the {cells.table.across} {', '.join(missing)}; it "
            f"has {listed(header.filled)}. Give {' and '.join(map(flag, missing))} for all "
            f"periods, or name a header with --column HEADER={missing[0]}"
        )
    if "production_cost" not in present:
        cells.notes.append("there is no production cost, so it is 0")
    for name in present:
        values, (source, everywhere) = cells.amounts(name), stated.get(name, ("", None))
        is_cost = name in (*PAPER_NAMES, "holding_rate")
        # An empty cost is one that is not given, but an empty limit says that there is none.
        blanks_speak = not is_cost and any(value is not None for value in values)
        for record, value in zip(records, values, strict=True):
            if source and value != everywhere and (value is not None or blanks_speak):
                why = contradiction(cells.columns.header(name), value, source, everywhere)
                raise cells.fault(record.line, name, why)
            value = everywhere if value is None else value
            if value is None and is_cost:
                way_out = f"; {flag(name)} fills empty cells" if name in PAPER_NAMES[1:] else ""
                raise cells.fault(record.line, name, f"the value is missing{way_out}")
            record.amounts[name] = math.nan if value is None else value
    for amounts in (record.amounts for record in records):
        amounts.setdefault("production_cost", 0.0)
        if "holding_rate" in amounts:
            amounts["holding_cost"] = amounts.pop("holding_rate") * amounts["production_cost"]


def _single(
    name: str, records: list[Record], cells: Cells, stated: dict[str, tuple[str, Any]]
) -> Any:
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
