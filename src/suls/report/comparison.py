"""Each row's means beside the published ones, and its gap split by the true optimum."""

from typing import NamedTuple

import pandas as pd

from suls import bundle
from suls.files import PathLike, write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.report.render import Grid, figure, render
from suls.report.runs import ROW, read_runs, write_csv

PUBLISHED = ["gap", "seconds", "iterations", "inequalities"]
PARTS = ["shortfall", "excess", "margin"]


class Cause(NamedTuple):
    name: str
    effect: str


def with_parts(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the three parts of the gap, each in percent of the upper bound, as the gap is."""
    levels = runs[["lower_bound", "optimum", "policy_cost", "upper_bound"]]
    steps = levels.diff(axis=1).iloc[:, 1:].set_axis(PARTS, axis=1)
    return runs.join(100 * steps.div(runs["upper_bound"], axis=0))


def compare(runs: pd.DataFrame) -> pd.DataFrame:
    """One line per row. A figure that any run lacks has no mean."""
    runs = with_parts(runs).astype(dict.fromkeys(PUBLISHED, "float64"))
    runs.loc[runs["gap"].isna(), PUBLISHED] = float("nan")
    rows = runs.groupby(ROW, sort=False, dropna=False)
    ours = rows[PUBLISHED + PARTS].agg(lambda values: values.mean(skipna=False))
    ours.insert(0, "instances", rows.size())
    published = pd.read_csv(bundle.CONFIG / "published.csv").replace({"CPX": EXTENSIVE})
    published = published.drop_duplicates(ROW).set_index(ROW)[PUBLISHED].add_prefix("published_")
    merged = ours.reset_index().merge(published.reset_index(), on=ROW, how="left")
    return merged.sort_values(
        ROW[:-1], key=lambda c: pd.factorize(c)[0] if c.name == "set" else c, kind="stable"
    )


def grids(rows: pd.DataFrame) -> list[Grid]:
    header = ["G", "Method", "Gap", "published", "Time (s)", "published", "# ite", "published"]
    header += ["# VI", "published", "Shortfall", "Excess", "Margin"]
    digits = dict(zip(PUBLISHED, (2, 2, 0, 0), strict=True))

    def cells(row: pd.Series) -> list[str]:
        pairs = [figure(row[who + c], digits[c]) for c in PUBLISHED for who in ("", "published_")]
        return [figure(row["G"], 0), row["method"], *pairs, *(figure(row[p], 2) for p in PARTS)]

    return [
        Grid(shape_title(*key), header, [cells(row) for _, row in block.iterrows()], text=(1,))
        for key, block in rows.groupby(ROW[:4], sort=False)
    ]


def shape_title(set_name: str, stages: int, periods: int, realizations: int) -> str:
    return f"{set_name}: Σ = {stages}, b = {periods}, R = {realizations}"


def causes(runs: pd.DataFrame) -> list[Cause]:
    """Why these runs may differ from the published ones."""
    protocol = {
        "replay": "Runs that include Phase II stop at the published mean iteration count, so "
        "their # ite is a budget and their gap is what that budget buys. The paper's stopped at "
        "900 s. Phase I runs until it stalls: where the paper's clock ended it first (published "
        "time above 900 s), ours goes on, and adds more cuts and inequalities.",
        "converged": "Every run goes on until it stalls, unless a limit of the config ends it. "
        "Nearly all the paper's Phase II runs were ended by their 900 s clock, so their gaps "
        "are far larger.",
        "paper": "The paper's rules and clocks. Solver and machine decide what fits in a clock.",
    }[runs["protocol"].iloc[0]]
    theirs = runs["instance"].str.startswith("Instances_").all()
    instances = (
        "These are the authors' own, so they explain a difference only where a row covers "
        "fewer than all 20."
        if theirs
        else "These are not the authors' files. Even with the same distributions, a row's means "
        "move from one draw of instances to the next."
    )
    return [
        Cause("Protocol", protocol),
        Cause("Instances", instances),
        Cause(
            "Solver",
            "The published extensive rows are CPLEX with 1,800 s; each table's caption names our "
            "solver and limit, and the two rows measure different things. The dp engine solves "
            "subproblems exactly and at once, which explains most of the difference in time.",
        ),
        Cause(
            "Machine",
            f"Ours: one thread per job on {', '.join(runs['cpu'].unique())}. It changes times, "
            "and the bounds of runs that a clock ends.",
        ),
        Cause(
            "The paper",
            "Its II-1 runs also separated tree inequalities, so their # VI is several times "
            "ours. Table 14's gaps are mostly divided by the lower bound, and some lower bounds "
            "with large subtrees exceed the optimum.",
        ),
    ]


def write_comparison(runs_file: PathLike, csv: PathLike, markdown: PathLike) -> None:
    runs = read_runs(runs_file)
    rows = compare(runs)
    write_csv(rows.round(4), csv)
    write_atomically(markdown, render("comparison.md.j2", grids=grids(rows), causes=causes(runs)))
