"""From a workbook to lines of cells: xlsx, ods or xls."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice

from suls import limits
from suls.errors import InputError
from suls.formats.cells.sheets import SEARCHED_LINES, Key, Line, Sheet, collect, is_blank
from suls.formats.cells.workbook.page import Page
from suls.formats.text.numbers import looks_numeric


def read_workbook(
    data: bytes, name: str | None, completeness: Callable[[list[Line]], int], most_rows: int
) -> Sheet:
    """Read the sheet called `name`, or else the one visible sheet that holds a table."""
    try:
        with warnings.catch_warnings(action="ignore"):
            pages = _open(data)
            if name is None:
                return _read_best(pages, completeness, most_rows)
            if name not in pages:
                raise InputError(f"has no sheet {name!r}, only {list(pages)}")
            return _read(name, pages[name], most_rows)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # The libraries meet damage with errors of every kind.
        raise InputError(
            "is not a readable workbook: it is damaged, has a password, or is another kind of "
            "file; open it in its program and save it as CSV"
        ) from None


def _open(data: bytes) -> dict[str, Page]:
    """No one library shows the errors, formats and merged cells of all three kinds."""
    if not data.startswith(b"PK"):
        from suls.formats.cells.workbook.xls import open_xls

        return open_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.require(size, limits.WORKBOOK_BYTES, "bytes once unpacked", "save the one sheet as CSV")
    if "content.xml" in archive.namelist():
        from suls.formats.cells.workbook.ods import open_ods

        return open_ods(archive)
    from suls.formats.cells.workbook.xlsx import open_xlsx

    return open_xlsx(data, archive)


def _read_best(
    pages: dict[str, Page], completeness: Callable[[list[Line]], int], most_rows: int
) -> Sheet:
    heads = {
        title: collect(islice(_lines(title, page), 10 * SEARCHED_LINES))
        for title, page in pages.items()
    }
    visible = [title for title in pages if not pages[title].is_hidden] or list(pages)
    scores = {title: (completeness(heads[title]), bool(heads[title])) for title in visible}
    best = max(scores, key=scores.__getitem__)
    tables = [title for title, score in scores.items() if score == scores[best]]
    if len(tables) > 1 and scores[best][0]:
        raise InputError(f"the sheets {tables} each hold a table; pick one with --sheet")

    others = [title for title in pages if heads[title] and title != best]
    named = [f"{title!r}" if title in visible else f"the hidden {title!r}" for title in others]
    with_numbers = [
        title
        for title in others
        if title in visible and any(looks_numeric(c) for line in heads[title] for c in line.cells)
    ]
    notes = [f"only the sheet {best!r} is read, not {', '.join(named)}"] if others else []
    sheet = _read(best, pages[best], most_rows)
    return sheet._replace(notes=[*notes, *sheet.notes], unread_sheets=with_numbers)


def _lines(title: str, page: Page) -> Iterator[Line]:
    for number, cells in enumerate(page.rows(), start=1):
        place = f"sheet {title!r}, row {number}"
        if not all(map(is_blank, cells[limits.COLUMNS :])):
            limits.require(len(cells), limits.COLUMNS, f"columns on {place}", "delete some")
        yield Line(place, cells[: limits.COLUMNS], number)


def _read(title: str, page: Page, most_rows: int) -> Sheet:
    """A merged cell's value goes to all that it covers, but a title is not repeated sideways."""
    lines = collect(_lines(title, page), most_rows)
    by_row = {line.row: index for index, line in enumerate(lines)}
    copies: set[Key] = set()
    for rows, columns in page.merged():
        value = lines[by_row[rows.start]].at(columns.start) if rows.start in by_row else None
        if is_blank(value):
            continue
        covered = columns[: limits.COLUMNS] if looks_numeric(value) else columns[:1]
        for row in filter(by_row.__contains__, rows[:most_rows]):
            line = lines[by_row[row]]
            cells = [*line.cells, *[None] * (covered.stop - len(line.cells))]
            cells[covered.start : covered.stop] = [value] * len(covered)
            lines[by_row[row]] = line._replace(cells=cells)
            copies |= {(row, column) for column in covered} - {(rows.start, columns.start)}
    hidden = [str(row) for row in sorted(page.hidden_rows()) if row in by_row]
    shown = ", ".join(hidden[:5]) + (f" and {len(hidden) - 5} more" if hidden[5:] else "")
    notes = [f"hidden rows are read like the others: {shown}"] if hidden else []
    return Sheet(lines, notes=notes, name=title, copies=frozenset(copies))
