"""Why each row differs, as far as we found out. The report's appendix has the evidence."""

import pandas as pd

from suls import bundle
from suls.experiment.runs import ROW
from suls.report.paper.verdicts import DIFFERS
from suls.report.render import PlainTable

UNKNOWN = {"certainty": "unknown", "cause": "We have not looked into it."}


def _with_causes(rows: pd.DataFrame) -> pd.DataFrame:
    known = pd.read_csv(bundle.CONFIG / "causes.csv")
    known = known.assign(method=known["method"].str.split()).explode("method").set_index(ROW)
    return rows[rows["verdict"] == DIFFERS].join(known, on=ROW).fillna(UNKNOWN)


def in_reasons(rows: pd.DataFrame) -> pd.DataFrame:
    differing = _with_causes(rows)
    causes = " Cause (" + differing["certainty"] + "): " + differing["cause"]
    return rows.assign(reason=rows["reason"] + causes.reindex(rows.index, fill_value=""))


def table(rows: pd.DataFrame) -> PlainTable | None:
    """A line for each cause."""
    lines = []
    for (tables, cause, certainty), own in _with_causes(rows).groupby(
        ["tables", "cause", "certainty"], sort=False
    ):
        sizes = ",\N{NO-BREAK SPACE}".join(map(str, own["G"].unique()))
        methods = ", ".join(own["method"].str.removeprefix("extSDDiP-").unique())
        lines.append([tables, sizes, methods, str(len(own)), cause, certainty])
    header = ["Table", "G", "Method", "Rows", "Cause", "How sure"]
    caption = "Why rows differ. A method such as II-1 is extSDDiP-II-1."
    text = tuple(range(len(header)))
    return PlainTable("", header, lines, text, wraps=True, caption=caption) if lines else None
