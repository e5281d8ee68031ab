"""A verdict on each printed row of Tables 6-14, by one fixed rule."""

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.runs import ROW
from suls.methods.catalogue import EXTENSIVE
from suls.report.paper.coverage import their_rows
from suls.report.paper.pairs import pair_runs
from suls.report.render import figure, in_words

REPRODUCED, DIFFERS, NOT_COMPARABLE = "reproduced", "differs", "not_comparable"
GAP_POINTS, GAP_PERCENT, BOUND_PERCENT, INEQUALITY_PERCENT = 1, 10, 1, 15
# A single run agrees with the authors' if its lower bound is within this percent of theirs.
AGREEMENT_PERCENT = 0.1
FIGURES = ["gap", "seconds", "iterations", "inequalities"]
CSV_COLUMNS = [
    *("set", "periods", "realizations", "G", "method", "gap", "published_gap", "verdict", "reason"),
    *("tables", "instances", "printed_gap", "their_gap", "lower_bound_difference"),
    *("inequalities", "their_inequalities", "format_version"),
]
VERSION = 1


def can_judge(runs: pd.DataFrame, theirs: TheirRuns) -> bool:
    """It takes the authors' instances and runs, and more than one instance in a row."""
    keys = runs[["instance", "G", "method"]].itertuples(index=False, name=None)
    paired = runs[[key in theirs for key in keys]]
    return bool((paired.groupby(ROW)["instance"].nunique() > 1).any())


def paired_means(runs: pd.DataFrame, theirs: TheirRuns) -> pd.DataFrame:
    """By `ROW`, over the instances that both ran. Both gaps are over the upper bound."""
    pairs = pair_runs(runs[runs["repetition"] == 1], theirs)
    columns = ["gap", "inequalities", "their_gap", "their_inequalities", "lower_bound_difference"]
    if pairs.empty:
        return pd.DataFrame(columns=[*ROW, *columns, "agreeing", "paired"]).set_index(ROW)
    pairs["agrees"] = pairs["lower_bound_difference"].abs() <= AGREEMENT_PERCENT
    rows = pairs.dropna(subset="their_gap").groupby(ROW)
    return (
        rows[columns].mean(skipna=False).assign(agreeing=rows["agrees"].sum(), paired=rows.size())
    )


def failures(row: pd.Series, slack: float = 1) -> list[str]:
    """The figures that break the rule, with its tolerances times `slack`. So does a missing one."""
    found = []
    gap, their_gap = row["gap"], row["their_gap"]
    if not abs(gap - their_gap) <= slack * max(GAP_POINTS, GAP_PERCENT / 100 * their_gap):
        found.append(f"the gap is {figure(gap, 2)} against {figure(their_gap, 2)}")
    if not abs(difference := row["lower_bound_difference"]) <= slack * BOUND_PERCENT:
        side = "above" if difference > 0 else "below"
        found.append(f"the lower bounds are {figure(abs(difference), 2)}% {side} theirs")
    count, their_count = row["inequalities"], row["their_inequalities"]
    if not abs(count - their_count) <= slack * INEQUALITY_PERCENT / 100 * their_count:
        found.append(f"# VI is {figure(count, 0)} against {figure(their_count, 0)}")
    return found


def printed_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """A line for each printed row: its `printed_*` figures, and our means where we ran it."""
    printed = pd.DataFrame(published.printed()).astype(dict.fromkeys(FIGURES, float))
    rows = printed.groupby(ROW, sort=False)[FIGURES].first().add_prefix("printed_")
    rows["tables"] = printed.groupby(ROW)["table"].agg(lambda numbers: " ".join(map(str, numbers)))
    rows["published_gap"] = [published.best_known()[key[1:]]["gap"] for key in rows.index]
    started = runs.dropna(subset="G").astype({"G": int} | dict.fromkeys(FIGURES, float))
    started.loc[started["gap"].isna(), FIGURES] = float("nan")
    ours = started.groupby(ROW)
    means = ours[FIGURES].mean(skipna=False)
    means["instances"], means["is_budget"] = ours["instance"].nunique(), ours["budget"].count() > 0
    return rows.join(means).fillna({"instances": 0, "is_budget": False}).astype({"instances": int})


def judge(runs: pd.DataFrame, theirs: TheirRuns, slack: float = 1) -> pd.DataFrame:
    """`printed_rows`, each with the authors' means, a `verdict` and its `reason`."""
    rows = printed_rows(runs[runs["repetition"] == 1])
    means = paired_means(runs, theirs).reindex(rows.index).astype(float)
    rows = means.combine_first(rows).reindex(rows.index).reset_index()
    decided = [_decide(row, slack) for _, row in rows.iterrows()]
    return rows.join(pd.DataFrame(decided, columns=["verdict", "reason"])).assign(
        format_version=VERSION
    )


def _decide(row: pd.Series, slack: float) -> tuple[str, str]:
    if pd.isna(row["printed_gap"]):
        return NOT_COMPARABLE, "The printed row is blank."
    if row["method"] == EXTENSIVE:
        return NOT_COMPARABLE, "Theirs is CPLEX for 1,800 s, and ours is another solver and clock."
    if not their_rows()["is_valid"].get(key := tuple(row[ROW]), True):
        invalid, count = their_rows().loc[key, ["invalid", "runs"]]
        return NOT_COMPARABLE, f"{invalid} of their {count} lower bounds exceed the optimum."
    if not row["instances"]:
        return NOT_COMPARABLE, "This experiment did not run the row."
    remarks = []
    if pd.isna(row["their_gap"]):
        printed = {
            "their_gap": row["published_gap"],
            "their_inequalities": row["printed_inequalities"],
        }
        row = pd.Series(row.to_dict() | printed | {"lower_bound_difference": 0.0})
        remarks.append("Their runs are not published, so it is judged on the printed gap and # VI.")
    if not (failed := failures(row, slack)):
        return REPRODUCED, " ".join(remarks)
    text = in_words(failed)
    return DIFFERS, " ".join([f"{text[0].upper()}{text[1:]}.", *remarks])
