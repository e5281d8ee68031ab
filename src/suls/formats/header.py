"""Finding a table's header, however its names are spelt."""

import re
import unicodedata
from collections.abc import Sequence

from suls.problem.instance import QUANTITIES

COLUMNS = ("stage", "realization", "period", "probability", *QUANTITIES)
REQUIRED = ("stage", *QUANTITIES)
SEARCHED_LINES = 100

_ALIASES = {
    "stage": ("stages",),
    "realization": ("realisation", "realizations", "realisations"),
    "period": ("periods",),
    "probability": ("prob", "probabilities"),
    "demand": ("d", "demands"),
    "setup_cost": ("f", "setup", "setupcosts"),
    "production_cost": ("g", "productioncosts", "unitproductioncost"),
    "holding_cost": ("h", "holding", "holdingcosts", "unitholdingcost"),
}
_SPELLINGS = {
    spelling: column
    for column, aliases in _ALIASES.items()
    for spelling in (column.replace("_", ""), *aliases)
}


def _letters(cell: object) -> str:
    text = unicodedata.normalize("NFKC", str(cell)[:200]).casefold()
    without_unit = re.sub(r"\(.*?\)|\[.*?\]", "", text)
    return re.sub(r"[\W_]", "", without_unit)


def column_of(cell: object) -> str | None:
    """The column that a header cell names, ignoring case, spacing and a unit in brackets."""
    return _SPELLINGS.get(_letters(cell))


def misspelt_column(cell: object) -> str | None:
    """The column that an unknown header cell nearly names, if any."""
    from difflib import get_close_matches

    matches = get_close_matches(_letters(cell), _SPELLINGS, n=1, cutoff=0.85)
    return _SPELLINGS[matches[0]] if matches else None


def likeness(cells: Sequence[object]) -> int:
    """How many of the required columns a line names."""
    return len({column_of(cell) for cell in cells}.intersection(REQUIRED))
