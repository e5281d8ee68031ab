"""From a workbook to lines of cells: xlsx, ods or xls."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import islice

from suls import limits
from suls.errors import InputError
from suls.formats.numbers import Percentage
from suls.formats.sheets import SEARCHED_LINES, Line, Sheet, collect, is_blank

Rows = Callable[[], Iterable[Sequence[object]]]


def read_workbook(
    data: bytes, name: str | None, completeness: Callable[[list[Line]], int]
) -> Sheet:
    """Read the sheet called `name`, or else the one sheet that holds a table."""

    def lines_of(title: str) -> Iterator[Line]:
        for number, cells in enumerate(sheets[title](), start=1):
            place = f"sheet {title!r}, row {number}"
            if len(cells) > limits.COLUMNS and not is_blank(cells[limits.COLUMNS]):
                limits.require(len(cells), limits.COLUMNS, f"columns on {place}", "delete some")
            yield Line(place, cells[: limits.COLUMNS])

    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _open(data)
            if name is not None and name not in sheets:
                raise InputError(f"has no sheet {name!r}, only {list(sheets)}")
            heads = {
                title: collect(islice(lines_of(title), 10 * SEARCHED_LINES))
                for title in (sheets if name is None else [name])
            }
            scores = {title: (completeness(lines), bool(lines)) for title, lines in heads.items()}
            best = max(scores, key=scores.__getitem__)
            tables = [title for title, score in scores.items() if score == scores[best]]
            if len(tables) > 1 and scores[best][0]:
                raise InputError(f"the sheets {tables} each hold a table; pick one with --sheet")
            others = [repr(title) for title, lines in heads.items() if lines and title != best]
            notes = [f"only the sheet {best!r} is read, not {', '.join(others)}"] * bool(others)
            return Sheet(collect(lines_of(best)), None, notes)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # The libraries meet damage with errors of every kind.
        cause = str(error)[:120]
        raise InputError(f"is not a readable workbook ({cause}); save it as CSV") from None


def _open(data: bytes) -> dict[str, Rows]:
    """Calamine reads all three kinds, but cannot tell 2% from 0.02 or an error from a blank."""
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        way_out = "save the one sheet as CSV"
        limits.require(size, limits.WORKBOOK_BYTES, "bytes once unpacked", way_out)
        if "content.xml" not in archive.namelist():
            return _open_xlsx(data)
        data = _with_percent_signs(archive)
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(title: str) -> Iterable[Sequence[object]]:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    return {title: partial(rows, title) for title in book.sheet_names}


def _open_xlsx(data: bytes) -> dict[str, Rows]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

    def rows(title: str) -> Iterator[Sequence[object]]:
        book[title].reset_dimensions()  # The size that a workbook claims is often wrong.
        for cells in book[title].iter_rows():
            yield [
                Percentage(cell.value)
                if type(cell.value) in (int, float) and "%" in (cell.number_format or "")
                else cell.value
                for cell in cells
            ]

    return {sheet.title: partial(rows, sheet.title) for sheet in book.worksheets}


def _with_percent_signs(archive: zipfile.ZipFile) -> bytes:
    """The ods file, with each percentage as text that has all its digits."""

    def as_text(tag: re.Match[str]) -> str:
        def percent(value: re.Match[str]) -> str:
            return f'office:string-value="{Decimal(value[1]) * 100:f}%"'

        return re.sub(r'office:value="([^"]*)"', percent, tag[0]).replace("percentage", "string")

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            content = archive.read(name)
            if name == "content.xml":
                tags = r'<table:table-cell [^<>]*value-type="percentage"[^<>]*>'
                content = re.sub(tags, as_text, content.decode()).encode()
            target.writestr(name, content)
    return copy.getvalue()
