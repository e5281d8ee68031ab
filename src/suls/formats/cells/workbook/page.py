"""One sheet of a workbook, as each kind of workbook hands it over."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from typing import NamedTuple

from suls.formats.text.numbers import Percentage

# The rows of merged cells, counted from 1, and their columns, counted from 0.
Merged = tuple[range, range]


class Page(NamedTuple):
    """An error is its text, such as #REF!, and so is a formula that has no saved value."""

    rows: Callable[[], Iterable[Sequence[object]]]
    merged: Iterable[Merged]
    is_hidden: bool
    hidden_rows: Container[int]
    hidden_columns: Container[int]


def as_shown(number: float, number_format: str) -> float:
    """A bare % in a format shows 0.02 as 2%, a quoted one shows 2 so, and _% only pads."""
    printed = re.sub(r'("[^"]*"|\\.)|[_*].|\[.*?\]', r"\1", number_format)
    if "%" not in printed:
        return number
    return Percentage(number if "%" in re.sub(r'"[^"]*"|\\.', "", printed) else number / 100)
