"""Which of the paper's rows can be set against the authors' own runs."""

from functools import cache

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.runs import ROW
from suls.report.statistics import percent_below

# A row with a larger share of lower bounds above the optimum is no yardstick.
INVALID_SHARE = 0.1


def _as_printed(rows: pd.DataFrame) -> pd.DataFrame:
    """Table 14 prints its rows with G=10 as I/II, and their workbook has them as Phase I."""
    is_relabelled = (rows["stages"] == 20) & (rows["G"] == 10)
    printed = rows["method"].str.replace("-I-", "-I/II-")
    return rows.assign(method=rows["method"].mask(is_relabelled, printed))


@cache
def their_rows() -> pd.DataFrame:
    """By `ROW`, the means of the authors' raw runs. Tables 6-14 have those that are printed."""
    rows = _as_printed(pd.DataFrame(published.raw_means())).set_index(ROW)
    printed = [tuple(line[name] for name in ROW) for line in published.printed()]
    is_valid = rows["invalid"] <= INVALID_SHARE * rows["runs"]
    return rows.assign(is_printed=rows.index.isin(printed), is_valid=is_valid)


def comparable_runs(theirs: TheirRuns) -> pd.DataFrame:
    """Those of their valid rows, each with its gap over the upper bound."""
    runs = _as_printed(pd.DataFrame(theirs.values())).rename(columns={"file": "instance"})
    runs["gap"] = percent_below(runs["lower_bound"], runs["upper_bound"]).abs()
    return runs.join(their_rows().query("is_valid")["is_printed"], on=ROW, how="inner")
