"""Each row's means beside the published ones, and its gap split by the true optimum."""

from typing import NamedTuple

import pandas as pd

from suls.experiment import published
from suls.experiment.runs import ROW, read_runs, write_csv
from suls.files import PathLike, write_atomically
from suls.report.render import Grid, figure, render
from suls.report.scorecard import score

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
    known = pd.DataFrame(published.best_known().values()).set_index(ROW)
    theirs = known[PUBLISHED].add_prefix("published_")
    theirs["published_in"] = known["table"].isna().map({False: "supplement", True: "raw runs"})
    merged = ours.reset_index().merge(theirs.reset_index(), on=ROW, how="left")
    merged["budget"] = rows["budget"].max().array
    return merged.sort_values(
        ROW[:-1], key=lambda c: pd.factorize(c)[0] if c.name == "set" else c, kind="stable"
    )


def grids(rows: pd.DataFrame) -> list[Grid]:
    header = ["G", "Method", "Gap", "published", "Time (s)", "published", "# ite", "published"]
    header += ["# VI", "published", "Shortfall", "Excess", "Margin"]
    digits = dict(zip(PUBLISHED, (2, 2, 0, 0), strict=True))

    def cells(row: pd.Series) -> list[str]:
        pairs = [figure(row[who + c], digits[c]) for c in PUBLISHED for who in ("", "published_")]
        pairs[2 * PUBLISHED.index("iterations")] += "†" * pd.notna(row["budget"])
        method = row["method"] + " ‡" * (row["published_in"] == "raw runs")
        return [figure(row["G"], 0), method, *pairs, *(figure(row[p], 2) for p in PARTS)]

    return [
        Grid(shape_title(*key), header, [cells(row) for _, row in block.iterrows()], text=(1,))
        for key, block in rows.groupby(ROW[:4], sort=False)
    ]


def shape_title(set_name: str, stages: int, periods: int, realizations: int) -> str:
    return f"{set_name}: Σ = {stages}, b = {periods}, R = {realizations}"


def causes(runs: pd.DataFrame) -> list[Cause]:
    """Why these runs may differ from the published ones."""
    budgets = (
        "A row that the paper's 900 s clock ended stops at the published mean iteration count, "
        "so its # ite is a budget and its gap is what that budget buys."
    )
    protocol = {
        "replay": f"The settings of the authors' program. {budgets}",
        "as_described": "Algorithm 3 as printed, whose cuts in Phase II are stronger than those "
        f"of the authors' program, and whose level 1 adds no tree inequalities. {budgets}",
        "converged": "The method as described. Every run goes on until it stalls, unless a limit "
        "of the config ends it. Nearly all the paper's Phase II runs were ended by their 900 s "
        "clock, so their gaps are far larger.",
        "paper": "The settings and clocks of the authors' program. Solver and machine decide "
        "what fits in a clock.",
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
            "Table 14's printed gaps are mostly divided by the lower bound, and Table 13's rows "
            "are means over 40 instances; the scorecard's figures are free of both. Some lower "
            "bounds with large subtrees exceed the optimum.",
        ),
    ]


def write_comparison(runs_file: PathLike, csv: PathLike, markdown: PathLike) -> None:
    runs = read_runs(runs_file)
    rows = compare(runs)
    write_csv(rows.round(4), csv)
    parts = {"scorecard": score(runs), "grids": grids(rows), "causes": causes(runs)}
    write_atomically(markdown, render("comparison.md.j2", **parts))
