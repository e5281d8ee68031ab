"""Our runs on the authors' instances, against a CSV table of runs on the same files."""

from pathlib import Path

import pandas as pd

from suls.errors import InputError
from suls.experiment.runs import ROW
from suls.report.paper.audit import with_optima
from suls.report.render import PlainTable, figure
from suls.report.statistics import percent_below

COLUMNS = ["file", "G", "method", "lower_bound", "inequalities"]


def read_their_runs(path: Path, instances: Path) -> pd.DataFrame:
    try:
        theirs = pd.read_csv(path, usecols=COLUMNS)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: needs the columns {', '.join(COLUMNS)}: {error}") from None
    return with_optima(theirs, instances.joinpath)


def paired_rows(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Each row's means over the instances that both ran."""
    ours = ours.assign(shortfall=percent_below(ours["lower_bound"], ours["optimum"]))
    theirs = theirs.groupby(["file", "G", "method"])[["shortfall", "inequalities"]].mean()
    pairs = ours.join(theirs.add_prefix("their_"), on=["instance", "G", "method"], how="inner")
    rows = pairs.groupby(ROW, sort=False)
    means = rows[["shortfall", "their_shortfall", "inequalities", "their_inequalities"]].mean()
    return means.assign(instances=rows.size())


def grid(rows: pd.DataFrame) -> PlainTable:
    header = ["Set", "b", "R", "G", "Method", "Instances", "Below", "theirs", "# VI", "theirs"]
    lines = [
        [
            *map(str, (key[0], *key[2:], int(row["instances"]))),
            *(figure(row[column], 2) for column in ("shortfall", "their_shortfall")),
            *(figure(row[column], 0) for column in ("inequalities", "their_inequalities")),
        ]
        for key, row in rows.iterrows()
    ]
    title = "Lower bounds in percent below the optimum, and inequalities: ours and the authors'"
    return PlainTable(title, header, lines, text=(0, 4))
