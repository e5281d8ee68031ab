"""The authors' lower bounds against the optima of their instances."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from suls.experiment.authors.archive import Archive
from suls.experiment.authors.workbooks import read_their_runs
from suls.experiment.runs import ROW, write_csv
from suls.files import PathLike, write_atomically
from suls.formats import read_instance
from suls.methods.exact import on_grid
from suls.problem.grid import make_grid
from suls.report.render import PlainTable, figure, render
from suls.report.statistics import percent_below

# In percent: CPLEX's default optimality gap, and the most that rounding to six digits can add.
SOLVER_GAP, ROUNDING = 0.01, 0.0005


def with_optima(theirs: pd.DataFrame, find: Callable[[str], Path]) -> pd.DataFrame:
    """Adds each run's `optimum`, and its lower bound's `shortfall` from it in percent."""
    optima = {}
    for name in theirs["file"].unique():
        grid = make_grid(read_instance(find(name)))
        grid.require_sweep()
        optima[name] = on_grid(grid).lower_bound
    optimum = theirs["file"].map(optima)
    return theirs.assign(optimum=optimum, shortfall=percent_below(theirs["lower_bound"], optimum))


def headline(theirs: pd.DataFrame) -> str:
    counts = [(theirs["shortfall"] < -percent).sum() for percent in (SOLVER_GAP, 1)]
    return (
        f"Of {len(theirs):,} published lower bounds, {counts[0]} exceed the optimum by more than "
        f"{SOLVER_GAP}%, and {counts[1]} by more than 1%."
    )


def row_means(theirs: pd.DataFrame) -> pd.DataFrame:
    """One line per row. The gap is over the upper bound, whatever the workbook divided by."""
    gap = percent_below(theirs["lower_bound"], theirs["upper_bound"]).abs()
    rows = theirs.assign(gap=gap, invalid=theirs["shortfall"] < -SOLVER_GAP).groupby(ROW)
    means = rows[["shortfall", "gap", "seconds", "iterations", "inequalities"]].mean().round(6)
    return pd.concat([rows.size().rename("runs"), rows["invalid"].sum(), means], axis=1)


def _by_size(means: pd.DataFrame) -> PlainTable:
    counts = means.groupby(["set", "G"])[["runs", "invalid"]].sum().query("invalid > 0")
    lines = [[str(cell) for cell in line] for line in counts.reset_index().to_numpy()]
    return PlainTable("Where they are", ["Set", "G", "Runs", "Above the optimum"], lines, text=(0,))


def _listing(title: str, theirs: pd.DataFrame) -> PlainTable:
    header = ["File", "G", "Method", "Lower bound", "Optimum", "Excess (%)", "Sheet", "Row"]
    lines = [
        [
            *(run.file, str(run.G), run.method, f"{run.lower_bound:,.10g}"),
            *(figure(run.optimum, 2), figure(-run.shortfall, 3), run.sheet, str(run.row)),
        ]
        for run in theirs.sort_values("shortfall", kind="stable").itertuples()
    ]
    return PlainTable(title, header, lines, text=(0, 2, 6))


def write_audit(clone: str, markdown: PathLike, csv: PathLike) -> None:
    archive = Archive(clone)
    everything = with_optima(pd.DataFrame(read_their_runs(archive)), archive.instance)
    is_repeat = everything.duplicated(["file", "G", "method"])
    theirs, repeats = everything[~is_repeat], everything[is_repeat]
    means, excess = row_means(theirs), -theirs["shortfall"]
    listings = {
        f"Above the optimum by more than {SOLVER_GAP}%": theirs[excess > SOLVER_GAP],
        "Not counted: by less, but by more than rounding": theirs[
            excess.between(ROUNDING, SOLVER_GAP)
        ],
        "Not counted: among the repeated runs": repeats[repeats["shortfall"] < -ROUNDING],
    }
    page = render(
        "audit.md.j2",
        headline=headline(theirs),
        instances=theirs["file"].nunique(),
        repeats=len(repeats),
        unbounded=theirs["lower_bound"].isna().sum(),
        grids=[_by_size(means), *(_listing(*item) for item in listings.items() if len(item[1]))],
    )
    write_csv(means.reset_index(), csv)
    write_atomically(markdown, page)
