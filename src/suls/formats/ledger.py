"""The record of which cells were used. It runs through every step of reading a table.

A step settles the cells that it uses or knows to be harmless. Whatever else may change the plan
is asked about, so a step that overlooks a cell cannot hide it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from suls.errors import InputError
from suls.formats.cells.sheets import Key, Line, is_blank
from suls.formats.text.names import IGNORE, Names, column_flag
from suls.formats.text.numbers import quote
from suls.formats.text.words import holds_value, misleading_words

MOST_ASKED = 6


class Doubt(NamedTuple):
    """Something that was not understood. `flag` goes on without it, and `left_out` has `name`."""

    name: str
    question: str
    flag: str

    @classmethod
    def about(cls, name: str, question: str) -> "Doubt":
        return cls(name, question, column_flag(name, IGNORE))


def ask(doubts: Sequence[Doubt]) -> None:
    """One message, whose flags can be pasted."""
    if doubts:
        questions = " ".join(f"{doubt.question}." for doubt in doubts[:MOST_ASKED])
        more = f" {len(doubts) - MOST_ASKED} more follow." if doubts[MOST_ASKED:] else ""
        flags = " ".join(doubt.flag for doubt in doubts[:MOST_ASKED])
        raise InputError(
            f"{questions}{more} To solve regardless, give {flags}, or --ignore-rest. To say what a "
            "header means, give --column HEADER=FIELD"
        )


def address(key: Key) -> str:
    """As a spreadsheet writes it, such as B7."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(key[1] + 1)}{key[0]}"


class Ledger:
    def __init__(self, lines: Iterable[Line], settled: Iterable[Key] = ()) -> None:
        self._lines = list(lines)
        self._settled = set(settled)
        self._doubts: dict[Key, Doubt] = {}

    def settle(self, keys: Iterable[Key]) -> None:
        self._settled.update(keys)

    def doubt(self, keys: Iterable[Key], doubt: Doubt) -> None:
        """These cells are asked about together, whatever they hold."""
        self._doubts.update(dict.fromkeys(keys, doubt))

    def without(self, lines: Iterable[Line]) -> "Ledger":
        """A ledger of only what is still open outside these lines."""
        inside = self._settled.union(*(line.all_keys for line in lines))
        return self._with_lines(
            line.picked([p for p, key in enumerate(line.all_keys) if key not in inside])
            for line in self._lines
            if not inside.issuperset(line.all_keys)
        )

    def joined_by(self, lines: Iterable[Line]) -> "Ledger":
        return self._with_lines([*self._lines, *lines])

    def _with_lines(self, lines: Iterable[Line]) -> "Ledger":
        ledger = Ledger(lines)
        ledger._doubts = dict(self._doubts)
        return ledger

    def doubts(self, names: Names, span: str | None) -> list[Doubt]:
        """What is still open, less what the user has said to ignore. A period is a `span`."""
        found: dict[Doubt, None] = {}
        for line in self._lines:
            for key, cell in zip(line.all_keys, line.cells, strict=True):
                if key in self._settled or is_blank(cell):
                    continue
                doubt = self._doubts.get(key) or _about_cell(line, key, cell, span)
                if doubt and IGNORE not in map(names.field, (address(key), str(cell))):
                    found[doubt] = None
        return [doubt for doubt in found if names.field(doubt.name) != IGNORE]


def _about_cell(line: Line, key: Key, cell: object, span: str | None) -> Doubt | None:
    words = isinstance(cell, str) and misleading_words(cell, span)
    if not (words or holds_value(cell)):
        return None
    shown = " ".join(str(cell).split())[:120]
    cause = (
        f"may say that figures are {quote(words)}" if words else "holds a value that is not used"
    )
    question = f"{line.place}: {quote(shown, 120)} {cause}"
    return Doubt(f"cell {address(key)} ({shown})", question, column_flag(address(key), IGNORE))
