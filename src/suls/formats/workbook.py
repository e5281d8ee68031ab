"""From an xlsx workbook to lines of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator

import openpyxl

from suls import limits
from suls.errors import InputError
from suls.formats import header
from suls.formats.sheets import Line, Sheet, best_likeness, collect


def read_workbook(data: bytes, name: str | None) -> Sheet:
    """Read the sheet called `name`, or else the one sheet that holds a table."""

    def lines_of(title: str) -> Iterator[Line]:
        sheet = workbook[title]
        sheet.reset_dimensions()  # The size that a workbook claims is often wrong.
        for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield Line(f"sheet {title!r}, row {number}", cells[: limits.COLUMNS])

    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        way_out = "save the one sheet as CSV"
        limits.require(size, limits.WORKBOOK_BYTES, "bytes once unpacked", way_out)
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = [sheet.title for sheet in workbook.worksheets]
            if name is None:
                likeness = {title: best_likeness(lines_of(title)) for title in titles}
                name = max(titles, key=likeness.__getitem__)
                tables = [title for title in titles if likeness[title] == len(header.REQUIRED)]
                if len(tables) > 1:
                    raise InputError(
                        f"the sheets {tables} each hold a table; pick one with --sheet"
                    )
            elif name not in titles:
                raise InputError(f"has no sheet {name!r}, only {titles}")
            return Sheet(collect(lines_of(name)))
    except InputError:
        raise
    except Exception as error:  # openpyxl meets damage with errors of every kind.
        cause = str(error)[:120]
        raise InputError(f"is not a readable xlsx workbook ({cause}); save it as CSV") from None
