"""What the user picks: headers with --column, lines with --only, and a workbook's hidden cells."""

import re
from collections.abc import Mapping

from suls.errors import InputError
from suls.formats.cells.sheets import Sheet
from suls.formats.layout.table import Table
from suls.formats.ledger import Doubt, address, ask
from suls.formats.request import Request
from suls.formats.text.names import IGNORE, column_flag, is_called
from suls.formats.text.numbers import listed, quote, spell_name

HIDDEN = "hidden cells"
# The names that a question gives to what has no header.
_PLACE = re.compile(r"(cell )?[a-z]{1,3}\d+( \(.*)?|unnamed (column|row) \d+|sheet .*", re.I)


def without_hidden(sheet: Sheet, request: Request) -> Sheet:
    if not sheet.hidden or request.names.is_a_period(HIDDEN):
        return sheet
    if not (request.ignore_rest or request.names.is_assigned(HIDDEN)):
        question = (
            f"sheet {sheet.name!r}: {listed([*map(address, sorted(sheet.hidden))], 4)} are hidden; "
            f"to read them like the others, give {column_flag(HIDDEN, 'period')}"
        )
        ask([Doubt.about(HIDDEN, question)])
    lines = (
        line.blanked({p for p, key in enumerate(line.all_keys) if key in sheet.hidden})
        for line in sheet.lines
    )
    return sheet._replace(lines=[ln for ln in lines if ln.filled], unread=[*sheet.unread, HIDDEN])


def position_of(table: Table, header: str) -> int:
    for position, cell in enumerate(table.header.cells):
        if is_called(cell, header):
            return position
    raise InputError(
        f"{table.header.place}: there is no header {quote(header)}, only "
        f"{listed(table.header.filled)}"
    )


def check_headers_named(table: Table, request: Request) -> None:
    """A mistyped header must not pass unnoticed."""
    names = [*(setting.name for setting in table.settings), HIDDEN]
    names += [name.removeprefix("sheet ") for name in table.sheet.unread]
    for header, field in request.names.assigned.items():
        if any(is_called(name, header) for name in (*table.header.cells, *names)):
            continue
        anywhere = (cell for line in table.sheet.lines for cell in line.filled)
        if field == IGNORE and _PLACE.fullmatch(header):
            continue
        if field in (IGNORE, "period") and any(is_called(cell, header) for cell in anywhere):
            continue  # It is a line's label.
        position_of(table, header)


def keep_only(table: Table, only: Mapping[str, str]) -> Table:
    for header, value in ((str(header), str(value)) for header, value in only.items()):
        is_exact = any(str(cell).strip() == header.strip() for cell in table.header.cells)
        if not is_exact and header.rstrip().endswith(("!", "<", ">", "~", "^", "*", " not")):
            raise InputError(
                f"--only keeps the lines that equal one value, so it cannot express "
                f"{header}={value}; take the other lines out of the file"
            )
        position = position_of(table, header)
        cells = [spell_name(cell) for cell in table.column(position)]
        wanted = spell_name(value).casefold()
        is_other = [cell.casefold() != wanted for cell in cells]
        if all(is_other):
            found = listed(dict.fromkeys(cells))
            raise InputError(f"--only: {quote(header)} is never {quote(value)}, only {found}")
        table.ledger.settle(table.keys(position))
        table = table.less([ln for ln, other in zip(table.lines, is_other, strict=True) if other])
        table = table._replace(selecting=(*table.selecting, position))
    return table
