"""Writing tables, as CSV or as a workbook."""

import csv
import io
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from suls.errors import InputError
from suls.files import PathLike, as_spreadsheet_text, write_atomically
from suls.instance.instance import Instance, Stage
from suls.instance.terms import OPTIONAL_NAMES, PAPER_NAMES

SHEET = "plan"


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """CSV text in which numbers read back exactly and names stay text."""

    def spell(cell: object) -> object:
        if isinstance(cell, float):
            return None if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
        return as_spreadsheet_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spell, row) for row in rows)
    return text.getvalue()


def require_table_name(path: PathLike) -> None:
    if Path(path).suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods"):
        raise InputError(f"{path}: a table can be written as .csv or .xlsx")


def write_table(rows: list[list[object]], path: PathLike) -> None:
    """As a workbook if the name ends in .xlsx, and otherwise as CSV."""
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    try:
        content = _as_workbook(rows) if is_workbook else format_rows(rows)
    except OSError as error:  # openpyxl builds each sheet in a temporary file.
        cause = f"{error.strerror}, in the folder for temporary files"
        raise InputError(f"{path}: cannot be written: {cause}") from None
    write_atomically(path, content)


def _as_workbook(rows: list[list[object]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(SHEET)
    sheet.freeze_panes = "A2"

    def typed(value: object) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"  # Otherwise text that starts with = would become a formula.
        return cell

    for row in rows:
        sheet.append(list(map(typed, row)))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def instance_rows(instance: Instance) -> list[list[object]]:
    """The header and the records. Past the paper's columns, it has those that are in use."""
    plain = Instance([Stage(0, 0, 0, 0)]).single_values
    singles = {n: value for n, value in instance.single_values.items() if value != plain[n]}
    amounts = [*PAPER_NAMES, *(name for name in OPTIONAL_NAMES if name in instance.features)]
    has_parents = "parent" in instance.features
    records, earlier_periods = [], 0
    for number, stage in enumerate(instance.stages, start=1):
        for index, period in np.ndindex(stage.demand.shape):
            record = {"stage": number, "realization": stage.names[index], "period": period + 1}
            record["probability"] = stage.probability[index]
            for name in amounts:
                values = stage.tables.get(name)
                record[name] = None if values is None else values[index, period]
            if has_parents:
                record["parent"] = stage.parent and stage.parent[index]
            if instance.labels:
                record["period_label"] = instance.labels[earlier_periods + period]
            records.append(record | singles)
        earlier_periods += stage.periods
    return [list(records[0]), *(list(record.values()) for record in records)]
