"""Why each row differs, as far as we found out. docs/validation.md has the evidence."""

import pandas as pd

from suls import bundle
from suls.experiment.runs import ROW
from suls.report.paper.printed_tables import label
from suls.report.paper.verdicts import DIFFERS

UNKNOWN = {"certainty": "unknown", "cause": "We have not looked into it."}


def _with_causes(rows: pd.DataFrame) -> pd.DataFrame:
    known = pd.read_csv(bundle.CONFIG / "causes.csv")
    known = known.assign(method=known["method"].str.split()).explode("method").set_index(ROW)
    return rows[rows["verdict"] == DIFFERS].join(known, on=ROW).fillna(UNKNOWN)


def in_reasons(rows: pd.DataFrame) -> pd.DataFrame:
    differing = _with_causes(rows)
    causes = " Cause (" + differing["certainty"] + "): " + differing["cause"]
    return rows.assign(reason=rows["reason"] + causes.reindex(rows.index, fill_value=""))


def notes(rows: pd.DataFrame) -> list[str]:
    """One for each cause, with its rows."""
    groups = _with_causes(rows).groupby(["tables", "cause", "certainty"], sort=False)
    return [
        f"Table {tables}: {'; '.join(label(row) for _, row in own.iterrows())}. {cause} "
        f"How sure: {certainty}."
        for (tables, cause, certainty), own in groups
    ]
