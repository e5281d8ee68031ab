"""Each row's means beside the published ones, and its gap split by the true optimum."""

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.csv_file import write_csv
from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.files import Writer, write_atomically
from suls.report.paper.scorecard import score
from suls.report.render import render

PUBLISHED = ["gap", "seconds", "iterations", "inequalities"]
PARTS = ["shortfall", "excess", "margin"]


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
    ours.insert(0, "instances", rows["instance"].nunique())
    known = pd.DataFrame(published.best_known().values()).set_index(ROW)
    theirs = known[PUBLISHED].add_prefix("published_")
    theirs["published_in"] = known["table"].isna().map({False: "supplement", True: "raw runs"})
    merged = ours.reset_index().merge(theirs.reset_index(), on=ROW, how="left")
    merged["budget"] = rows["budget"].mean().round().astype("Int64").array
    return merged.sort_values(
        ROW[:-1], key=lambda c: pd.factorize(c)[0] if c.name == "set" else c, kind="stable"
    )


def write_comparison(records: Records, write: Writer = write_atomically) -> None:
    runs = records.paper_runs
    write_csv(compare(runs).round(4), records.folder / "comparison.csv")
    scorecard = score(runs, records.theirs, records.second_seed_runs)
    write(records.folder / "comparison.md", render("comparison.md.j2", scorecard=scorecard))
