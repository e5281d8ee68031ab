"""How many rows agree with the authors' own runs, and which do not."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from suls.experiment import published
from suls.experiment.runs import ROW, is_as_run
from suls.report.render import DASH, Grid, figure
from suls.report.statistics import percent_below

# Where more of a set's bounds with one G exceed the optimum, its rows are no yardstick.
INVALID_SHARE = 0.1
FEW_ITERATIONS = 11
LARGE_G = 3


class Measure(NamedTuple):
    """Two means agree if they differ by `points` at most, or by `share` of the authors'."""

    column: str
    name: str
    digits: int
    points: float
    share: float
    tolerance: str

    def agrees(self, rows: pd.DataFrame | pd.Series) -> pd.Series:
        theirs = rows[f"their_{self.column}"]
        return abs(rows[self.column] - theirs) <= np.maximum(self.points, self.share * theirs)


BOUND = Measure("shortfall", "lower bound", 2, 1, 0, "1 point of percent below the optimum")
GAP = Measure("gap", "gap", 2, 1, 0.15, "15%, or 1 point")
ITERATIONS = Measure("iterations", "# ite", 0, 2, 0.25, "25%, or 2")
INEQUALITIES = Measure("inequalities", "# VI", 0, 0, 0.35, "35%")
MEASURES = (BOUND, GAP, ITERATIONS, INEQUALITIES)


class Scorecard(NamedTuple):
    headline: str
    caveat: str
    counts: Grid
    misses: Grid
    causes: dict[str, str]


CAUSES = {
    "Instances": "The row was not run on the authors’ 20 instances.",
    "Protocol": "The row was not run with the settings of the authors’ program.",
    "Few iterations": f"Their runs had {FEW_ITERATIONS} iterations or fewer. The clock cut the "
    "last one short, and it counts all the same; ours is whole.",
    "Frequency": "How often they added a Lagrangian cut was not recorded, and is inferred.",
    "Sampling": "The lower bounds agree, so the upper ones differ. With large subtrees they "
    "sampled in dependent batches under a clock, often fewer than 1,000 scenarios.",
    "Separation": "Tree inequalities come from a heuristic. Theirs truncates its distances to "
    "whole numbers, and runs after the LP has been solved again.",
}


def paired_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """Our means beside the authors', for the rows whose raw runs they gave, with valid bounds."""
    theirs = pd.DataFrame(published.raw_means())
    sums = theirs.groupby(["set", "G"])[["invalid", "runs"]].transform("sum")
    theirs = theirs[sums["invalid"] <= INVALID_SHARE * sums["runs"]].set_index(ROW)

    columns = [measure.column for measure in MEASURES]
    runs = runs.assign(
        shortfall=percent_below(runs["lower_bound"], runs["optimum"]),
        is_as_run=is_as_run(runs),
        their_instances=runs["instance"].str.startswith("Instances_"),
    )
    rows = runs.astype(dict.fromkeys([*columns, "budget", "level"], "float64")).groupby(ROW)
    facts = {"budget": "max", "level": "max", "is_as_run": "all", "their_instances": "sum"}
    ours = rows[columns].mean(skipna=False).join(rows.agg(facts))
    return ours.join(theirs.add_prefix("their_"), how="inner").reset_index()


def _cause(row: pd.Series, measure: Measure) -> str:
    if not row["is_as_run"]:
        return "Protocol"
    if row["their_instances"] < row["their_runs"]:
        return "Instances"
    is_lower = row[measure.column] < row[f"their_{measure.column}"]
    is_brief = pd.notna(row["budget"]) and round(row["their_iterations"]) <= FEW_ITERATIONS
    of_bounds = measure in (BOUND, GAP)
    fits = {
        "Few iterations": of_bounds and is_lower and is_brief,
        "Frequency": of_bounds and (row["set"], row["method"]) == ("set20", "SDDiP"),
        "Sampling": measure is GAP and row["G"] >= LARGE_G and BOUND.agrees(row),
        "Separation": measure is INEQUALITIES and row["level"] == 2,
    }
    return next((cause for cause, fit in fits.items() if fit), "not known")


def _counts(rows: pd.DataFrame) -> Grid:
    in_article = rows["method"].str.contains("I/II") & (rows["set"] != "set20")
    groups = {"All rows": True, "Tables 6-14": ~in_article, "Only in Tables 1-4": in_article}
    groups = groups if in_article.any() else {"Rows": True}
    has_inequalities = rows["their_inequalities"] > 0
    parts = [
        ("Lower bound", BOUND, True),
        ("Gap, over the upper bound", GAP, True),
        ("# ite, where it is a result", ITERATIONS, rows["budget"].isna()),
        ("# ite, where it is a budget", ITERATIONS, rows["budget"].notna()),
        ("# VI, where they added some", INEQUALITIES, has_inequalities),
        ("# VI, where they added none", INEQUALITIES, ~has_inequalities),
    ]
    lines = []
    for label, measure, chosen in parts:
        masks = [pd.Series(True, rows.index) & chosen & group for group in groups.values()]
        counts = [
            f"{measure.agrees(rows)[m].sum()} of {m.sum()}" if m.any() else DASH for m in masks
        ]
        lines.append([label, measure.tolerance, *counts])
    return Grid("Rows that agree", ["Measure", "Tolerance", *groups], lines, text=(0, 1))


def _misses(rows: pd.DataFrame) -> Grid:
    lines = [
        [
            *(str(row[key]) for key in ("set", "periods", "realizations", "G", "method")),
            measure.name,
            *(figure(row[who + measure.column], measure.digits) for who in ("", "their_")),
            _cause(row, measure),
        ]
        for measure in MEASURES
        for _, row in rows[~measure.agrees(rows)].iterrows()
    ]
    header = ["Set", "b", "R", "G", "Method", "Measure", "Ours", "theirs", "Likely cause"]
    return Grid("Rows that miss", header, lines, text=(0, 4, 5, 8))


def score(runs: pd.DataFrame) -> Scorecard | None:
    """None if the experiment has no row that the authors ran."""
    rows = paired_rows(runs)
    if rows.empty:
        return None
    bound, gap, iterations, inequalities = (measure.agrees(rows) for measure in MEASURES)
    budgets = iterations & rows["budget"].notna()
    headline = (
        f"Of {len(rows)} rows, {bound.sum()} agree with the authors’ runs in lower bound, "
        f"{gap.sum()} in gap, {iterations.sum()} in # ite ({budgets.sum()} of them as budgets) "
        f"and {inequalities.sum()} in # VI."
    )
    caveats = []
    if (rows["their_instances"] < rows["their_runs"]).any():
        caveats.append(
            "The tolerances are meant for the authors’ 20 instances a row, which the archive "
            "overlay runs. These are other instances, or fewer, and that alone makes rows miss."
        )
    if not rows["is_as_run"].all():
        caveats.append("This protocol is not the one that they ran, and is not meant to agree.")
    misses = _misses(rows)
    causes = {name: text for name, text in CAUSES.items() if any(name in m for m in misses.lines)}
    return Scorecard(headline, " ".join(caveats), _counts(rows), misses, causes)
