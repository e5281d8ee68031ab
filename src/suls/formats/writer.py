"""Writing CSV."""

import csv
import io
import math
from collections.abc import Iterable

import numpy as np

from suls.files import as_spreadsheet_text
from suls.problem.instance import Instance, Stage
from suls.problem.terms import OPTIONAL_NAMES, PAPER_NAMES


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """CSV text in which numbers read back exactly and names stay text."""

    def spell(cell: object) -> object:
        if isinstance(cell, float):
            return None if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
        return as_spreadsheet_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spell, row) for row in rows)
    return text.getvalue()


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
