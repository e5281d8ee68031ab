"""Reading and writing instances. See docs/files.md.

A table is read in steps, a folder each, and a `ledger` of the cells used runs through them all:

1. `cells`: from bytes to lines of cells;
2. `layout`: where the table is, which way it runs, and the lines to keep;
3. `headers`: which column gives which field;
4. `build`: the words that qualify a number, and then values, records and stages.

`steps` takes them in turn. They share `text`, for what one cell says, and `time`, for periods.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from suls import limits
from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.formats import authors, items, writer
from suls.formats.cells import sheets
from suls.formats.cells.sheets import Line, Sheet
from suls.formats.layout.table import has_table
from suls.formats.request import Request, make_request
from suls.formats.steps import build_instance, instance_of
from suls.instance.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_instance(
    path: PathLike,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, str] | None = None,
    every: str | None = None,
    ignore_rest: bool = False,
    **values: float | str | None,
) -> Instance:
    """Read a table, as text or in a workbook, or a file in the authors' format.

    `values` hold for all periods: `setup_cost`, `initial_stock`, `capacity`, `decide` and so on.
    `columns` maps a header to its field or to "ignore", and `only` a header to the value of the
    lines to keep. `every`, such as "month", says how long a period is. `decimal` ("." or ","),
    `encoding` and `sheet` are needed only where the file leaves them open, and the error then says
    so. It asks about all that it does not understand; with `ignore_rest`, `left_out` names that.

    >>> instance = suls.read_instance("examples/forecast.csv", setup_cost=120, holding_cost=1.5)
    >>> instance.labels, instance.left_out
    (('Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun'), ())
    """
    request = make_request(columns, only, values, decimal, every, ignore_rest)
    with _naming(path):
        most_rows = limits.ITEM_ROWS if only else limits.ROWS
        found = _load(Path(path), request, encoding, sheet, most_rows)
        return found if isinstance(found, Instance) else build_instance(found, request)


def read_items(
    path: PathLike,
    each: str | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, str] | None = None,
    every: str | None = None,
    ignore_rest: bool = False,
    **values: float | str | None,
) -> Mapping[str, Instance]:
    """Read a file of several items, whose names stand under the header `each`.

    Without `each`, every column of demands is an item. The other arguments are those of
    `read_instance`. An item is read when it is looked up, so a fault in one spares the others.

    >>> items = suls.read_items("examples/items.csv", "Item", setup_cost=120, holding_cost=1.5)
    >>> {name: suls.solve(instance).policy_cost for name, instance in items.items()}
    {'bolt': 300.0, 'nut': 339.0}
    """
    request = make_request(columns, only, values, decimal, every, ignore_rest)
    with _naming(path):
        found = _load(Path(path), request, encoding, sheet, limits.ITEM_ROWS)
        if isinstance(found, Instance):
            raise InputError("is in the authors' format, which holds one item")
        if each is None:
            return _Items(path, items.split_wide(found, request), request)
        return _Items(path, items.split_long(found, request, each), request)


class _Items(Mapping[str, Instance]):
    def __init__(self, path: PathLike, tables: items.Items, request: Request) -> None:
        self._path, self._tables, self._request = path, tables, request

    def __getitem__(self, name: str) -> Instance:
        with _naming(f"{self._path}, item {name!r}"):
            return instance_of(self._tables[name], self._request)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


def from_dataframe(
    frame: "pd.DataFrame",
    *,
    columns: Mapping[str, str] | None = None,
    only: Mapping[str, str] | None = None,
    every: str | None = None,
    ignore_rest: bool = False,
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
    rows = enumerate(zip(frame.index, cells, strict=True), start=2)
    lines = [Line("the header", list(frame.columns), 1)]
    lines += [Line(f"row {label}", row, number) for number, (label, row) in rows]
    request = make_request(columns, only, values, every=every, ignore_rest=ignore_rest)
    return build_instance(Sheet(sheets.collect(lines, limits.ITEM_ROWS)), request)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write the CSV table, from which `read_instance` gives the same instance back.

    >>> suls.write_instance(suls.generate(stages=3, realizations=2), "small.csv")
    >>> suls.read_instance("small.csv").scenarios
    4
    """
    if not isinstance(instance, Instance):
        raise InputError(
            "write_instance writes an Instance; a model is its own code, and solve(..., save=) "
            "stores its policy"
        )
    write_atomically(path, writer.format_rows(writer.instance_rows(instance)))


@contextmanager
def _naming(place: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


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


def _load(
    path: Path, request: Request, encoding: str | None, sheet: str | None, most_rows: int
) -> Sheet | Instance:
    """A file in the authors' format needs no table, unless the request changes it."""
    data = _read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from suls.formats.cells.workbook import read_workbook

        return read_workbook(data, sheet, partial(has_table, names=request.names), most_rows)
    text = sheets.decode(data, encoding)
    if not authors.is_authors_format(text):
        return sheets.read_delimited(text, request.names, most_rows)
    instance = authors.parse(text)
    if not request.changes_anything:
        return instance
    rows = enumerate(writer.instance_rows(instance))
    return Sheet([Line(f"entry {number}", row, number + 1) for number, row in rows])
