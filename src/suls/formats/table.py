"""The instance table: one row per stage, realization and period."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.files import as_spreadsheet_text, from_spreadsheet_text
from suls.formats import header, numbers
from suls.formats.sheets import Line, Sheet, is_blank
from suls.problem.instance import QUANTITIES, Instance, Stage, require_size

Value = TypeVar("Value")


class Record(NamedTuple):
    place: str
    stage: int
    realization: str
    period: int
    probability: float | None
    quantities: list[float]


def build_instance(sheet: Sheet, decimal: str | None) -> Instance:
    """Check a table's rows and assemble them, in whatever order they come."""
    header_line, lines = _find_header(sheet.lines)
    positions = _column_positions(header_line)
    require_size(1, len(lines))
    numeric = [positions[name] for name in ("probability", *QUANTITIES) if name in positions]
    cells = (line.cells[p] for line in lines for p in numeric if p < len(line.cells))
    texts = {cell for cell in cells if isinstance(cell, str)}
    mark = decimal or numbers.find_decimal_mark(texts, sheet.delimiter)

    by_stage: dict[int, list[Record]] = defaultdict(list)
    for line in lines:
        if sheet.delimiter == ",":
            _check_width(line, header_line)
        record = _read_record(line, positions, mark)
        by_stage[record.stage].append(record)
    require_size(len(by_stage), len(lines))
    _check_counting({n: records[0] for n, records in by_stage.items()}, "stage", "")
    return Instance([_build_stage(by_stage[number]) for number in sorted(by_stage)])


def _find_header(lines: list[Line]) -> tuple[Line, list[Line]]:
    """The header and the data below it, less comments and repeats of the header."""
    likeness = [header.likeness(line.cells) for line in lines[: header.SEARCHED_LINES]]
    if not any(likeness):
        problem = "has no header line" if lines else "is empty"
        raise InputError(f"{problem}; expected the columns {', '.join(header.COLUMNS)}")
    index = likeness.index(max(likeness))
    found = lines[index]
    data = [line for line in lines[index + 1 :] if line.cells != found.cells]
    data = [line for line in data if not _is_comment(line)]
    if not data:
        raise InputError(f"{found.place}: there are no rows below the header")
    return found, data


def _is_comment(line: Line) -> bool:
    return str(line.cells[0]).startswith("#") and all(map(is_blank, line.cells[1:]))


def _column_positions(line: Line) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, cell in enumerate(line.cells):
        if (name := header.column_of(cell)) in positions:
            both = " and ".join(map(numbers.quote, (line.cells[positions[name]], cell)))
            raise InputError(f"{line.place}: the columns {both} both give {name}")
        if name is not None:
            positions[name] = position
    # Taking "probabilty" for an extra column would quietly solve another problem.
    for cell in line.cells:
        name = None if header.column_of(cell) else header.misspelt_column(cell)
        if name is not None and name not in positions:
            unknown = numbers.quote(cell)
            raise InputError(f"{line.place}: the column {unknown} is unknown; did you mean {name}?")
    if missing := [name for name in header.REQUIRED if name not in positions]:
        raise InputError(f"{line.place}: the header lacks the column {', '.join(missing)}")
    return positions


def _check_width(line: Line, header_line: Line) -> None:
    if not all(map(is_blank, line.cells[len(header_line.cells) :])):
        raise InputError(
            f"{line.place}: has {len(line.cells)} cells where the header has "
            f"{len(header_line.cells)}; a number or name with a comma in it needs quotation marks"
        )


def _read_record(line: Line, positions: dict[str, int], mark: str | None) -> Record:
    cells = line.cells
    filled = {
        n: cells[p] for n, p in positions.items() if p < len(cells) and not is_blank(cells[p])
    }

    def read(name: str, parse: Callable[[object, str | None], Value]) -> Value:
        try:
            if name not in filled:
                raise InputError("the value is missing")
            return parse(filled[name], mark)
        except InputError as error:
            raise type(error)(f"{line.place}, column {name}: {error}") from None

    def optional(name: str, parse: Callable[[object, str | None], Value]) -> Value | None:
        return read(name, parse) if name in filled else None

    return Record(
        line.place,
        read("stage", _parse_count),
        optional("realization", _parse_name) or "",
        optional("period", _parse_count) or 1,
        optional("probability", numbers.parse_probability),
        [read(name, numbers.parse_number) for name in QUANTITIES],
    )


def _parse_count(cell: object, mark: str | None) -> int:
    value = numbers.parse_number(cell, mark)
    if value < 1 or not value.is_integer():
        raise InputError(f"{numbers.quote(cell)} is not a whole number from 1 up")
    return int(value)


def _parse_name(cell: object, mark: str | None) -> str:
    name = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", name, re.ASCII)
    return whole[1] if whole else from_spreadsheet_text(name)


def _check_counting(first_rows: dict[int, Record], column: str, within: str) -> None:
    for expected, number in enumerate(sorted(first_rows), start=1):
        if number != expected:
            raise InputError(
                f"{first_rows[number].place}, column {column}: there is a {column} {number} but "
                f"no {column} {expected}{within}; count from 1 without gaps"
            )


def _build_stage(records: list[Record]) -> Stage:
    stage = records[0].stage
    chains: dict[str, dict[int, Record]] = defaultdict(dict)
    for record in records:
        chain = chains[record.realization.casefold()]
        if (earlier := chain.setdefault(record.period, record)) is not record:
            raise InputError(
                f"{record.place}, columns stage, realization and period: duplicate of "
                f"{earlier.place} (stage {stage}, realization {record.realization or 1}, "
                f"period {record.period})"
            )
    way_out = "merge similar ones"
    limits.require(len(chains), limits.REALIZATIONS, f"realizations in stage {stage}", way_out)
    for name, chain in chains.items():
        _check_counting(chain, "period", f" in stage {stage}, realization {name or 1}")
    # Sorting makes the instance, and so a seeded run, independent of the order of the rows.
    ordered = [
        [chains[name][period] for period in sorted(chains[name])]
        for name in sorted(
            chains, key=lambda name: (not name.isdigit(), name.zfill(20 * name.isdigit()))
        )
    ]
    _check_realizations(ordered)
    values = np.array([[record.quantities for record in chain] for chain in ordered])
    names = [chain[0].realization or "1" for chain in ordered]
    demand, setup, production, holding = np.moveaxis(values, 2, 0)
    return Stage(demand, setup, production, holding, _probabilities(ordered), names)


def _check_realizations(chains: list[list[Record]]) -> None:
    stage, periods = chains[0][0].stage, max(map(len, chains))
    for chain in chains:
        last = chain[-1]
        if not last.realization and len(chains) > 1:
            raise InputError(f"{last.place}, column realization: the value is missing")
        if len(chain) < periods:
            raise InputError(
                f"{last.place}, column period: realization {last.realization} of stage {stage} "
                f"ends with period {len(chain)}, but another has {periods} periods"
            )
    if stage == 1 and len(chains) > 1:
        raise InputError(
            f"{chains[1][0].place}, column realization: stage 1 is the present and has one "
            "realization; put what is uncertain in later stages"
        )


def _probabilities(chains: list[list[Record]]) -> Floats | None:
    stage = chains[0][0].stage
    given = [[record for record in chain if record.probability is not None] for chain in chains]
    if not any(given):
        # With equal shares, only a gap in the numbering can show that a row was lost.
        if all(re.fullmatch(r"[0-9]{1,9}", chain[0].realization) for chain in chains):
            firsts = {int(chain[0].realization): chain[0] for chain in chains}
            _check_counting(firsts, "realization", f" in stage {stage}")
        return None
    for chain, stated in zip(chains, given, strict=True):
        if not stated:
            raise InputError(f"{chain[0].place}, column probability: the value is missing")
        for record in stated:
            if abs((record.probability or 0) - (stated[0].probability or 0)) > 1e-9:
                raise InputError(
                    f"{record.place}, column probability: differs from {stated[0].place}, "
                    "another period of the same realization"
                )
    shares = np.array([stated[0].probability for stated in given], dtype=np.float64)
    for candidate in (shares, shares / 100):
        if abs(candidate.sum() - 1) < _rounding_allowance(candidate):
            if (candidate == candidate[0]).all():
                return None
            return candidate if abs(candidate.sum() - 1) < 1e-12 else candidate / candidate.sum()
    raise InputError(
        f"{given[-1][0].place}, column probability: the probabilities of stage {stage} add up "
        f"to {shares.sum():.10g}, not to 1 or 100%"
    )


def _rounding_allowance(shares: Floats) -> float:
    """How far from 1 rounding can take the sum: 0.33 three times passes, 0.5 and 0.49 do not."""
    digits = next((d for d in range(2, 7) if np.allclose(shares.round(d), shares, 0, 1e-12)), 6)
    return min(len(shares) * 0.5 * 10.0**-digits, 0.0201) - 1e-12


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """CSV text in which numbers read back exactly and names stay text."""

    def spell(cell: object) -> object:
        if isinstance(cell, float):
            return repr(float(cell)).removesuffix(".0")
        return as_spreadsheet_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spell, row) for row in rows)
    return text.getvalue()


def format_instance(instance: Instance) -> str:
    rows: list[Iterable[object]] = [header.COLUMNS]
    for number, stage in enumerate(instance.stages, start=1):
        for index, period in np.ndindex(stage.demand.shape):
            quantities = (getattr(stage, name)[index, period] for name in QUANTITIES)
            key = (number, stage.names[index], period + 1)
            rows.append((*key, stage.probability[index], *quantities))
    return format_rows(rows)
