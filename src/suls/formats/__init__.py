"""Reading and writing instances. See docs/files.md.

A table is read in steps: cells (sheets, workbook), layout, names (names, columns), values (values,
numbers, periods), and the instance (records, timeline, stages). `table` takes them in turn.
"""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from suls import limits
from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.formats import authors, layout, sheets, writer
from suls.formats.names import SETTABLE, Names
from suls.formats.sheets import Line, Sheet
from suls.formats.table import Request, build_instance
from suls.problem.instance import Instance, checked_amount
from suls.problem.terms import CHOICES

if TYPE_CHECKING:
    import pandas as pd


def read_instance(
    path: PathLike,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, str] | None = None,
    **values: float | str | None,
) -> Instance:
    """Read a table, as text or in a workbook, or a file in the authors' format.

    `values` hold for all periods: `setup_cost`, `initial_stock`, `capacity`, `decide` and so on.
    `columns` maps a header to its field or to "ignore", and `only` a header to the value of the
    lines to keep. `decimal` ("." or ","), `encoding` and `sheet` are needed only where the file
    leaves them open, and the error then says so.

    >>> instance = suls.read_instance("examples/forecast.csv", setup_cost=120, holding_cost=1.5)
    >>> instance.labels
    ('Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun')
    """
    request = _request(columns, only, values, decimal)
    try:
        return _parse(_read_bytes(Path(path)), request, encoding, sheet)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def from_dataframe(
    frame: "pd.DataFrame",
    *,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, str] | None = None,
    **values: float | str | None,
) -> Instance:
    """Build an instance from a DataFrame, as `read_instance` does from a file.

    >>> import pandas as pd
    >>> frame = pd.DataFrame({"week": [1, 2], "demand": [10, 20]})
    >>> suls.solve(suls.from_dataframe(frame, setup_cost=50, holding_cost=1)).policy_cost
    70.0
    """
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    lines = [Line("the header", list(frame.columns))]
    lines += [Line(f"row {label}", row) for label, row in zip(frame.index, cells, strict=True)]
    return build_instance(Sheet(sheets.collect(lines)), _request(columns, only, values))


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write the CSV table, from which `read_instance` gives the same instance back.

    >>> suls.write_instance(suls.generate(stages=3, realizations=2), "small.csv")
    >>> suls.read_instance("small.csv").scenarios
    4
    """
    write_atomically(path, writer.format_rows(writer.instance_rows(instance)))


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _request(
    columns: Mapping[str, str] | None,
    only: Mapping[str, str] | None,
    values: Mapping[str, Any],
    decimal: str | None = None,
) -> Request:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if unknown := sorted(values.keys() - {*SETTABLE}):
        known = ", ".join(SETTABLE)
        raise TypeError(f"there is no argument {unknown[0]!r}; a value is one of {known}")
    given = {
        name: value if name in CHOICES else checked_amount(name, value)
        for name, value in values.items()
        if value is not None
    }
    return Request(Names(columns or {}), only or {}, given, decimal)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
        size = max(len(data), path.stat().st_size)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    way_out = "list each stage's realizations once, not every node of the tree"
    limits.require(size, limits.FILE_BYTES, "bytes", way_out)
    return data


def _parse(data: bytes, request: Request, encoding: str | None, sheet: str | None) -> Instance:
    if is_workbook(data):
        from suls.formats.workbook import read_workbook

        completeness = partial(layout.completeness, names=request.names)
        return build_instance(read_workbook(data, sheet, completeness), request)
    text = sheets.decode(data, encoding)
    if not authors.is_authors_format(text):
        return build_instance(sheets.read_delimited(text, request.names), request)
    instance = authors.parse(text)
    if not (request.values or request.only or request.names.assigned):
        return instance
    rows = enumerate(writer.instance_rows(instance))
    return build_instance(Sheet([Line(f"entry {n}", row) for n, row in rows]), request)
