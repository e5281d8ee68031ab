"""Checks of the rule and of the settings: rows held out, and runs that should not pass."""

from typing import Any

import pandas as pd

from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.plan.as_run import is_held_out
from suls.experiment.runs import KEY, ROW
from suls.report.paper import verdicts
from suls.report.paper.claims import WHOLE
from suls.report.paper.coverage import their_rows
from suls.report.render import PlainTable, figure
from suls.report.statistics import percent_below


def _passing(means: pd.DataFrame) -> dict[str, int]:
    return {
        "passed": sum(not verdicts.failures(row) for _, row in means.iterrows()),
        "of": len(means),
    }


def _printed_passing(runs: pd.DataFrame, theirs: TheirRuns) -> dict[str, int]:
    means = verdicts.paired_means(runs, theirs)
    return _passing(means[means.index.isin(their_rows().query("is_printed").index)])


def _reproduced(runs: pd.DataFrame, theirs: TheirRuns, slack: float) -> int:
    return int((verdicts.judge(runs, theirs, slack)["verdict"] == verdicts.REPRODUCED).sum())


def of_the_rule(runs: pd.DataFrame, theirs: TheirRuns) -> dict[str, Any]:
    means = verdicts.paired_means(runs, theirs).reset_index()
    levels = runs[runs["method"].str.fullmatch(r"extSDDiP-[I/]+-[12]")]
    other_level = levels["method"].str.translate(str.maketrans("12", "21"))
    return {
        "held_out": _passing(means[[*map(is_held_out, means.to_dict("records"))]]),
        "swapped": _printed_passing(levels.assign(method=other_level), theirs),
        "unswapped": _printed_passing(levels, theirs),
        "halved": _reproduced(runs, theirs, slack=0.5),
        "doubled": _reproduced(runs, theirs, slack=2),
    }


def as_described(
    runs: pd.DataFrame, described: pd.DataFrame, theirs: TheirRuns
) -> tuple[dict[str, Any], PlainTable]:
    """The same runs with the method as described: facts for the text, and their table."""
    both = [runs.merge(described[KEY]), described.merge(runs[KEY].drop_duplicates())]
    means = []
    for own in both:
        own["shortfall"] = percent_below(own["lower_bound"], own["optimum"])
        families = own["method"].str.replace(r"(?<=I)-\d", "", regex=True)
        means.append(own.groupby(families)[["shortfall", "gap"]].mean())
    lines = [
        [name, *(figure(mean.loc[name, column], 2) for column in means[0] for mean in means)]
        for name in means[0].index
    ]
    groups = ("", 1), ("Shortfall", 2), ("Gap", 2)
    header = ["Method", *["as run", "as described"] * 2]
    caption = "The same numbers of iterations, as run and as described: means over all rows."
    table = PlainTable("", header, lines, (0,), groups, caption=caption)
    facts = {
        "instances": both[0]["instance"].nunique(),
        "rule": _printed_passing(both[1], theirs),
        "lead": [_lead(own) for own in both],
    }
    return facts, table


def _lead(runs: pd.DataFrame) -> float:
    """By how many points the whole method with G=2 has a narrower gap than SDDiP."""
    rivals = runs[(runs["method"] == "SDDiP") | ((runs["method"] == WHOLE) & (runs["G"] == 2))]
    gaps = rivals.pivot_table("gap", [*ROW[:4], "instance"], "method")
    gaps = gaps.reindex(columns=["SDDiP", WHOLE])
    return float((gaps["SDDiP"] - gaps[WHOLE]).mean())
