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
from suls.formats.text.names import as_argument
from suls.formats.text.numbers import looks_numeric
from suls.formats.text.words import holds_value, misleading_words


def read_workbook(
    data: bytes, name: str | None, has_table: Callable[[list[Line]], bool], most_rows: int
) -> Sheet:
    """Read the sheet called `name`, or else the one visible sheet that holds a table."""
    try:
        with warnings.catch_warnings(action="ignore"):
            pages = _open(data)
            if name is None:
                return _read_best(pages, has_table, most_rows)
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
    pages: dict[str, Page], has_table: Callable[[list[Line]], bool], most_rows: int
) -> Sheet:
    visible = [title for title in pages if not pages[title].is_hidden] or list(pages)
    heads = {t: collect(islice(_lines(t, pages[t]), 10 * SEARCHED_LINES)) for t in visible}
    tables = [title for title in visible if has_table(heads[title])]
    if len(tables) > 1:
        flags = " or ".join(f"--sheet {as_argument(title)}" for title in tables)
        raise InputError(f"several sheets hold a table; pick one with {flags}")
    best = next(iter(tables or filter(heads.get, visible)), visible[0])

    def matters(title: str) -> bool:
        cells = (cell for line in heads[title] for cell in line.filled)
        return any(holds_value(cell) or misleading_words(str(cell), None) for cell in cells)

    unread = [f"sheet {title}" for title in visible if title != best and matters(title)]
    return _read(best, pages[best], most_rows)._replace(unread=unread)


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
    for rows, columns in page.merged:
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
    filled = (line.key(p) for line in lines for p, c in enumerate(line.cells) if not is_blank(c))
    hidden = (key for key in filled if key[0] in page.hidden_rows or key[1] in page.hidden_columns)
    return Sheet(lines, name=title, copies=frozenset(copies), hidden=frozenset(hidden))
