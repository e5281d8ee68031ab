"""What stands above, below and beside a table: single values, titles and remarks."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.cells.sheets import Key, Line, is_blank
from suls.formats.ledger import holds_value
from suls.formats.text import labels
from suls.formats.text.names import SETTABLE, Names
from suls.formats.text.numbers import is_error, looks_like_value, looks_numeric, quote
from suls.problem.terms import CHOICES

_PAIR = re.compile(r"([^:=;,|()\d]+?)\s*[:=]\s*([$€£]?\d+(?:[.,']\d+)*%?)(?=$|[,;.)]?\s|[;|)])")


class Setting(NamedTuple):
    """A name and a single value. `keys` are the cells that using it accounts for."""

    place: str
    name: str
    value: object
    keys: tuple[Key, ...]


def find_settings(lines: list[Line], names: Names) -> Iterator[Setting]:
    """A value stands after its name in the same cell, or in the next, or below it."""
    for line, below in zip_longest(lines, lines[1:]):
        filled = [p for p, cell in enumerate(line.cells) if not is_blank(cell)]
        for index, position in enumerate(filled):
            cell = line.cells[position]
            if not isinstance(cell, str) or looks_like_value(cell):
                continue
            name, *inside = re.split(r"\s*[:=]\s*", cell.strip("#* "), maxsplit=1)
            field, here = names.field(name), (line.key(position),)
            later = filled[index + 1 : index + 3]
            if any(inside):
                if _is_value(inside[0], field) and not _PAIR.search(inside[0]):
                    _check_one_number(line, name, field, later[:1])
                    yield Setting(line.place, name, inside[0], here)
                else:
                    yield from _within_text(line, position, names)
            elif later and _is_value(line.cells[later[0]], field):
                _check_one_number(line, name, field, later[1:])
                yield Setting(line.place, name, line.cells[later[0]], (*here, line.key(later[0])))
            elif below and all(map(looks_like_value, (below.at(position), below.filled[0]))):
                yield Setting(below.place, name, below.at(position), (*here, below.key(position)))
            elif later and field in SETTABLE and is_error(line.cells[later[0]]):
                yield Setting(line.place, name, line.cells[later[0]], here)


def _is_value(cell: object, field: str | None) -> bool:
    return field in CHOICES or (looks_like_value(cell) and not labels.is_time(cell))


def _check_one_number(line: Line, name: str, field: str | None, after: list[int]) -> None:
    if field in SETTABLE and field not in CHOICES and any(looks_numeric(line.at(p)) for p in after):
        raise InputError(
            f"{line.place}: {quote(name)} is followed by two numbers; one with a comma in it needs "
            "quotation marks"
        )


def _within_text(line: Line, position: int, names: Names) -> Iterator[Setting]:
    """Of a title such as "Item: bolt   On hand: 40". A name is the last words before its colon."""
    text = str(line.cells[position])[:2000]
    # The cell is accounted for only if these pairs hold all its numbers.
    found = []
    for match in _PAIR.finditer(text):
        words = re.split(r"\s{2,}|\s[-–]\s", match[1].strip(" #*-–."))[-1].split()
        endings = (" ".join(words[start:]) for start in range(len(words)))
        known = (name for name in endings if len(name) > 1 and names.field(name) in SETTABLE)
        found.append((next(known, " ".join(words)), match[2]))
    is_whole = not holds_value(_PAIR.sub(" ", text))
    is_whole &= all(names.field(name) in SETTABLE for name, _ in found[1:] + found[:-1])
    for name, value in found:
        yield Setting(line.place, name, value, (line.key(position),) if is_whole else ())
