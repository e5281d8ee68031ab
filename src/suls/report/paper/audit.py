"""The authors' lower bounds against the optima of their instances."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from suls.experiment.authors.archive import Archive
from suls.experiment.authors.workbooks import read_cplex_runs, read_their_runs
from suls.experiment.csv_file import write_csv
from suls.experiment.runs import ROW
from suls.files import PathLike, write_atomically
from suls.formats import read_instance
from suls.paper.exact import on_grid
from suls.paper.grid import Grid, make_grid
from suls.report.render import PlainTable, figure, render
from suls.report.statistics import SOLVER_GAP, percent_below

# In percent: the most that rounding to six digits can add.
ROUNDING = 0.0005
# A plan that costs so many times the optimum is all but the first that a solver finds.
FAR_OFF = 10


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


def lp_value(grid: Grid) -> float:
    """Of formulation (1)-(4). There y = x / M, so a set-up is a cost of f / M on each unit."""
    stages = []
    for stage in grid.stages:
        spread = np.divide(
            stage.setup_cost, stage.big_m, np.zeros_like(stage.big_m), where=stage.big_m > 0
        )
        stages.append(
            replace(stage, setup_cost=0 * spread, production_cost=stage.production_cost + spread)
        )
    return float(on_grid(replace(grid, stages=tuple(stages))).lower_bound or 0.0)


def _cplex_runs(archive: Archive) -> tuple[str, PlainTable] | None:
    runs = pd.DataFrame(read_cplex_runs(archive))
    if runs.empty:
        return None
    grids = [make_grid(read_instance(archive.instance(name))) for name in runs["file"]]
    runs["optimum"] = [on_grid(grid).lower_bound for grid in grids]
    runs["our_lp"] = list(map(lp_value, grids))
    runs["times"] = runs["plan_cost"] / runs["optimum"]
    runs["below"] = percent_below(runs["lp_value"], runs["our_lp"])
    far = runs.loc[runs["times"] > FAR_OFF, "times"]
    text = (
        f"The sheet {runs['sheet'].iloc[0]} has {len(runs)} runs of CPLEX on the extensive form. "
        f"In {len(far)} of them the plan costs {far.min():.0f} to {far.max():.0f} times the "
        f"optimum, which explains their mean gap of {runs['gap'].mean():.2f}. Their LP values are "
        f"{runs['below'].min():.0f} to {runs['below'].max():.0f}% below those of the formulation "
        "that we and their source use; we do not know why."
    )
    header = ["File", "Optimum", "Their plan", "÷ optimum", "Their LP", "Our LP", "Below ours (%)"]
    columns = {"optimum": 2, "plan_cost": 0, "times": 2, "lp_value": 2, "our_lp": 2, "below": 1}
    lines = [
        [run["file"], *(figure(run[name], digits) for name, digits in columns.items())]
        for run in runs.to_dict("records")
    ]
    return text, PlainTable("The extensive form", header, lines, text=(0,))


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
        cplex=_cplex_runs(archive),
        headline=headline(theirs),
        instances=theirs["file"].nunique(),
        repeats=len(repeats),
        unbounded=theirs["lower_bound"].isna().sum(),
        grids=[_by_size(means), *(_listing(*item) for item in listings.items() if len(item[1]))],
    )
    write_csv(means.reset_index(), csv)
    write_atomically(markdown, page)
