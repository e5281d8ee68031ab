"""Our runs on the authors' instances, against the authors' own runs."""

from pathlib import Path

import pandas as pd

import suls
from suls.errors import InputError
from suls.report.render import Grid, figure
from suls.report.runs import ROW
from suls.report.statistics import percent_below

COLUMNS = ["file", "G", "method", "lower_bound", "inequalities"]


def read_their_runs(path: Path, instances: Path) -> pd.DataFrame:
    """Adds `below`, each lower bound's distance from the optimum in percent."""
    try:
        theirs = pd.read_csv(path, usecols=COLUMNS)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: needs the columns {', '.join(COLUMNS)}: {error}") from None
    optima = {
        name: suls.solve(suls.read_instance(instances / name)).lower_bound
        for name in theirs["file"].unique()
    }
    return theirs.assign(below=percent_below(theirs["lower_bound"], theirs["file"].map(optima)))


def invalid_bounds(theirs: pd.DataFrame) -> str:
    counts = [(theirs["below"] < -percent).sum() for percent in (0.01, 1)]
    return (
        f"Of {len(theirs):,} published lower bounds, {counts[0]} exceed the optimum by more than "
        f"0.01%, and {counts[1]} by more than 1%."
    )


def paired_rows(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Each row's means over the instances that both ran."""
    ours = ours.assign(below=percent_below(ours["lower_bound"], ours["optimum"]))
    theirs = theirs.groupby(["file", "G", "method"])[["below", "inequalities"]].mean()
    pairs = ours.join(theirs.add_prefix("their_"), on=["instance", "G", "method"], how="inner")
    rows = pairs.groupby(ROW, sort=False)
    means = rows[["below", "their_below", "inequalities", "their_inequalities"]].mean()
    return means.assign(instances=rows.size())


def grid(rows: pd.DataFrame) -> Grid:
    header = ["Set", "b", "R", "G", "Method", "Instances", "Below", "theirs", "# VI", "theirs"]
    lines = [
        [
            *map(str, (key[0], *key[2:], int(row["instances"]))),
            *(figure(row[column], 2) for column in ("below", "their_below")),
            *(figure(row[column], 0) for column in ("inequalities", "their_inequalities")),
        ]
        for key, row in rows.iterrows()
    ]
    title = "Lower bounds in percent below the optimum, and inequalities: ours and the authors'"
    return Grid(title, header, lines, text=(0, 4))
