"""The authors' figures for each row: those printed, and the means of their raw runs."""

import csv
from collections.abc import Iterable
from functools import cache
from typing import Any

from suls import bundle
from suls.methods.catalogue import EXTENSIVE

Figures = dict[str, Any]
KEY = ("stages", "periods", "realizations", "G", "method")


@cache
def printed() -> list[Figures]:
    """Tables 6-14. Rows that tables share appear in each."""
    return _read("published.csv")


@cache
def raw_means() -> list[Figures]:
    """As the target `audit` computes them from the workbooks. They cover Tables 1-4 too."""
    return _read("authors_means.csv")


@cache
def best_known() -> dict[tuple[Any, ...], Figures]:
    """By `KEY`: the printed line, or else the raw means, which have no `table`.

    Each gap is over the upper bound, as ours are.
    """
    known = {_key(line): _as_printed(line) for line in raw_means()}
    for line in printed():
        converted = {"gap": known[_key(line)]["gap"]} if is_over_lower_bound(line) else {}
        known[_key(line)] = line | converted
    return known


def is_over_lower_bound(line: Figures) -> bool:
    """Whether the printed gap is divided by the lower bound, as their workbook shows it to be."""
    return bool(line["stages"] == 20 and 1 < line["G"] <= 5)


def _key(line: Figures) -> tuple[Any, ...]:
    return tuple(line[name] for name in KEY)


def has_any(rows: Iterable[tuple[Any, ...]]) -> bool:
    """Whether the authors have figures for any of these rows, each a set's name and a `KEY`."""
    return not {(line["set"], *key) for key, line in best_known().items()}.isdisjoint(rows)


def _as_printed(line: Figures) -> Figures:
    """The paper rounds its counts, and halves go up."""
    return line | {name: int(line[name] + 0.5) for name in ("iterations", "inequalities")}


def _read(name: str) -> list[Figures]:
    def typed(column: str, cell: str) -> Any:
        if column in ("set", "method"):
            return EXTENSIVE if cell == "CPX" else cell
        return int(cell) if cell.isdigit() else float(cell) if cell else None

    with (bundle.CONFIG / name).open() as stream:
        return [{c: typed(c, cell) for c, cell in line.items()} for line in csv.DictReader(stream)]
