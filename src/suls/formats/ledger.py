"""The record of which cells were used. It runs through every step of reading a table.

A step settles the cells that it uses or knows to be harmless. Whatever else holds a number or an
error is named beside the answer, so a step that overlooks a cell cannot hide it.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from suls.formats.cells.sheets import Key, Line, is_blank
from suls.formats.text import labels
from suls.formats.text.names import Names
from suls.formats.text.numbers import is_error, is_zero, looks_numeric

# In running text these numbers say which thing is meant, and not how much of it.
_NAMING_NUMBER = re.compile(
    r"\b(19|20)\d\d\b|\d+([-/:]\d+)+|\d+\.\d+\.\d+|\d+(st|nd|rd|th)\b|^\W*\d+[.)] "
    r"|(\b(page|version|v|rev(ision)?|no|nr|id|code|table|figure|example|exercise|problem|chapter"
    r"|sheet|line|plant|site|item|part|sku|product|week|period|stage)\b|#)"
    r"[.:]? ?\d+(\.\d+)*( of \d+)?"
    r"|\b(next|first|last|over|for) \d+ (day|week|month|period|quarter|year)s\b"
    r"|\d+-(day|week|month|period|stage|year)\b"
)
_FREE_NUMBER = re.compile(r"(?<![\w.,])(?<!\w-)\d")


def holds_value(cell: object) -> bool:
    """Whether it has a number or an error that could change a plan. A date or a 0 could not."""
    if isinstance(cell, str):
        return _text_holds_value(cell)
    return looks_numeric(cell) and cell != 0


@lru_cache(maxsize=4096)
def _text_holds_value(text: str) -> bool:
    if is_error(text):
        return True
    if not re.search(r"\d", text) or is_zero(text) or labels.is_time(text):
        return False
    if looks_numeric(text) and not re.search(r"[^\W\d]{4}", text):
        return True
    plain = labels.without_dates(text[:2000].casefold())
    return _FREE_NUMBER.search(_NAMING_NUMBER.sub(" ", plain)) is not None


def _around_its_number(text: str) -> str:
    if len(text) <= 45:
        return text
    number = _FREE_NUMBER.search(_NAMING_NUMBER.sub(lambda m: " " * len(m[0]), text.lower()))
    start = max(number.start() - 25, 0) if number else 0
    return (
        f"{'...' if start else ''}{text[start : start + 39]}{'...' if text[start + 39 :] else ''}"
    )


def address(key: Key) -> str:
    """As a spreadsheet writes it, such as B7."""
    row, column = key
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


class Ledger:
    def __init__(self, lines: Iterable[Line], settled: Iterable[Key] = ()) -> None:
        self._lines = list(lines)
        self._settled = set(settled)
        self._titles: dict[Key, str] = {}

    def settle(self, keys: Iterable[Key]) -> None:
        self._settled.update(keys)

    def name_cells(self, keys: Iterable[Key], title: str) -> None:
        """If these cells are left out, they go by this name and not by their addresses."""
        self._titles.update(dict.fromkeys(keys, title))

    def without(self, lines: Iterable[Line]) -> "Ledger":
        """A ledger of only what is still open outside these lines."""
        inside = self._settled.union(*(line.all_keys for line in lines))
        outside = (
            line.picked([p for p, key in enumerate(line.all_keys) if key not in inside])
            for line in self._lines
            if not inside.issuperset(line.all_keys)
        )
        return self._with_lines(outside)

    def joined_by(self, lines: Iterable[Line]) -> "Ledger":
        return self._with_lines([*self._lines, *lines])

    def _with_lines(self, lines: Iterable[Line]) -> "Ledger":
        ledger = Ledger(lines)
        ledger._titles = dict(self._titles)
        return ledger

    def left_out(self, names: Names) -> list[str]:
        """The names of what is still open, less those that the user has said to ignore."""
        found: dict[str, None] = {}
        for line in self._lines:
            for key, cell in zip(line.all_keys, line.cells, strict=True):
                if key in self._settled or is_blank(cell) or not holds_value(cell):
                    continue
                shown = " ".join(str(cell).split())
                title = (
                    self._titles.get(key) or f"cell {address(key)} ({_around_its_number(shown)})"
                )
                if title not in found and not names.ignores(title, address(key), shown):
                    found[title] = None
        return list(found)
