"""What stands above, below and beside a table: single values, titles and remarks."""

import re
from collections.abc import Iterator
from itertools import takewhile, zip_longest
from typing import NamedTuple

from suls.formats.cells.sheets import Key, Line, is_blank
from suls.formats.text import labels
from suls.formats.text.names import SETTABLE, Names
from suls.formats.text.numbers import is_error, looks_like_value
from suls.formats.text.words import holds_value, misleading_words
from suls.instance.terms import CHOICES

# Between the parts of a title such as "Item: bolt   On hand: 40".
_BREAK = re.compile(r"\s{2,}|\s[-–|]\s|[;,.]\s|;")


class Setting(NamedTuple):
    """A name, a single value, and the `words` beside it. Using it accounts for the cells `keys`."""

    place: str
    name: str
    value: object
    keys: tuple[Key, ...]
    words: str = ""


def find_settings(lines: list[Line], names: Names) -> Iterator[Setting]:
    """A value stands after its name in the same cell, or in the next, or below it."""
    for line, below in zip_longest(lines, lines[1:]):
        filled = [p for p, cell in enumerate(line.cells) if not is_blank(cell)]
        for index, position in enumerate(filled):
            cell = line.cells[position]
            if not isinstance(cell, str) or looks_like_value(cell):
                continue
            name, here, later = cell.strip("#*:= "), (line.key(position),), filled[index + 1 :]
            field = names.field(name)
            if re.search("[:=]", name):
                yield from _within_text(line, position, later, names)
            elif later and _is_value(line.cells[later[0]], field):
                keys, words = _beside(line, later[1:])
                value, own = line.cells[later[0]], (*here, line.key(later[0]), *keys)
                yield Setting(line.place, name, value, own, words)
            elif below and all(map(looks_like_value, (below.at(position), below.filled[0]))):
                yield Setting(below.place, name, below.at(position), (*here, below.key(position)))
            elif later and field in SETTABLE and is_error(line.cells[later[0]]):
                yield Setting(line.place, name, line.cells[later[0]], here)


def _is_value(cell: object, field: str | None) -> bool:
    return field in CHOICES or (looks_like_value(cell) and not labels.is_time(cell))


def _beside(line: Line, later: list[int]) -> tuple[tuple[Key, ...], str]:
    """The cells of text after a value, up to the name of the next."""

    def is_remark(position: int) -> bool:
        pair = line.at(position), line.at(position + 1)
        return not (any(map(looks_like_value, pair)) or re.search("[:=]", str(pair[0])))

    places = list(takewhile(is_remark, later))
    return tuple(map(line.key, places)), " ".join(str(line.at(place)) for place in places)


def _within_text(line: Line, position: int, later: list[int], names: Names) -> Iterator[Setting]:
    """The cell is accounted for only if all else in it is free of numbers and scales."""
    pairs, rest = [], []
    for part in _BREAK.split(str(line.cells[position])[:2000].strip("#* ")):
        pair = re.fullmatch(r"(.*?)\s*[:=]\s*(.+)", part)
        if pair and _is_value(pair[2], names.field(pair[1])):
            pairs.append((pair[1], pair[2]))
        else:
            rest.append(part)
    keys, words = _beside(line, later)
    is_whole = not any(holds_value(part) or misleading_words(part, None) for part in rest)
    is_whole &= len(pairs) == 1 or all(names.field(name) in SETTABLE for name, _ in pairs)
    for name, value in pairs:
        yield Setting(line.place, name, value, (line.key(position), *keys) * is_whole, words)
