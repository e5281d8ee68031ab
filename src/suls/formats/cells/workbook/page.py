"""One sheet of a workbook, as each kind of workbook hands it over."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from suls.formats.text.numbers import Percentage

# The rows of merged cells, counted from 1, and their columns, counted from 0.
Merged = tuple[range, range]


class Page(NamedTuple):
    """An error is its text, such as #REF!, and so is a formula that has no saved value."""

    rows: Callable[[], Iterable[Sequence[object]]]
    merged: Callable[[], Iterable[Merged]]
    is_hidden: bool


def as_shown(number: float, number_format: str) -> float:
    """A bare % in a format shows 0.02 as 2%. One in quotation marks shows 2 so."""
    if "%" not in number_format:
        return number
    without_text = re.sub(r'"[^"]*"|\\.|_.|\[.*?\]', "", number_format)
    return Percentage(number if "%" in without_text else number / 100)
