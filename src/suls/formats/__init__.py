"""Reading and writing instances. See docs/files.md."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from suls import limits
from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.formats import authors, sheets, table
from suls.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd


def read_instance(
    path: PathLike,
    *,
    initial_stock: float = 0.0,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read a CSV, TSV or xlsx table, or a file in the authors' format.

    The kind of file is told from its content. `decimal` ("." or ","), `encoding` and `sheet`
    are needed only where the file leaves them open, and the error then says so.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    try:
        instance = _parse(_read_bytes(Path(path)), decimal, encoding, sheet)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    return replace(instance, initial_stock=initial_stock)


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


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _parse(data: bytes, decimal: str | None, encoding: str | None, sheet: str | None) -> Instance:
    if is_workbook(data):
        from suls.formats.workbook import read_workbook

        return table.build_instance(read_workbook(data, sheet), decimal)
    text = sheets.decode(data, encoding)
    if authors.is_authors_format(text):
        return authors.parse(text)
    return table.build_instance(sheets.read_delimited(text), decimal)


def from_dataframe(frame: "pd.DataFrame", *, initial_stock: float = 0.0) -> Instance:
    """Build an instance from a DataFrame with the columns of the CSV table."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = zip(frame.index, cells, strict=True)
    lines = [sheets.Line("the header", list(frame.columns))]
    lines += [sheets.Line(f"row {label}", row) for label, row in rows]
    return replace(table.build_instance(sheets.Sheet(lines), None), initial_stock=initial_stock)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write the CSV table. It has no place for the initial stock."""
    write_atomically(path, table.format_instance(instance))
