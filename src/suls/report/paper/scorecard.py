"""How near an experiment comes to the authors' runs: one by one, on their instances."""

from typing import NamedTuple

import pandas as pd

from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.runs import ROW, is_as_run
from suls.report.paper.pairs import BOUNDS, near_in_inequalities, pair_runs, same_iterations, within
from suls.report.paper.verdicts import INEQUALITY_PERCENT
from suls.report.render import DASH, PlainTable, figure
from suls.report.statistics import confidence_interval

PERCENTS = (0.01, 0.1, 1)
ROW_HEADER = ["Set", "b", "R", "G", "Method"]
COUNT_HEADER = [
    "Runs",
    "Same # ite",
    *(f"{bound} {percent}%" for bound in ("LB", "UB") for percent in PERCENTS),
]


class ScorePart(NamedTuple):
    text: str
    grid: PlainTable
    is_long: bool = False


class Scorecard(NamedTuple):
    headline: str
    caveat: str
    sections: list[ScorePart]


def score(
    runs: pd.DataFrame, theirs: TheirRuns | None = None, chance: pd.DataFrame | None = None
) -> Scorecard | None:
    """None if no run has a partner among the authors'. `chance` has runs under another seed."""
    pairs = pair_runs(runs[runs["repetition"] == 1], theirs or {})
    if pairs.empty:
        return None
    sections = _counts(pairs)
    if chance is not None and len(others := pair_runs(chance, theirs or {})):
        sections.append(_against_chance(pairs, others))
    caveat = "This protocol is not the one that they ran, and is not meant to agree."
    sections.append(_paired_differences(pairs))
    return Scorecard(_finding(pairs), "" if is_as_run(pairs).all() else caveat, sections)


def _finding(pairs: pd.DataFrame) -> str:
    pairs = pairs[pairs["is_printed"]]
    if pairs.empty:
        return "This experiment has no comparable row of Tables 6-14."

    def share(bound: str, percent: float) -> str:
        return f"{within(pairs, bound, percent) / len(pairs):.0%}"

    finding = (
        f"In {len(pairs):,} runs of {pairs.groupby(ROW).ngroups} rows of Tables 6-14, "
        "our lower bound is "
        f"within 0.1% of theirs in {share('lower_bound', 0.1)} and within 1% in "
        f"{share('lower_bound', 1)}; for the upper bound the shares are "
        f"{share('upper_bound', 0.1)} and {share('upper_bound', 1)}."
    )
    same, results = same_iterations(pairs)
    if results:
        finding += f" Of the {results} runs that no clock ended, {same} stop at the same iteration."
    return finding


def _count_cells(pairs: pd.DataFrame) -> list[str]:
    same, results = same_iterations(pairs)
    counts = [within(pairs, bound, percent) for bound in BOUNDS for percent in PERCENTS]
    iterations = f"{same} of {results}" if results else DASH
    return [f"{len(pairs):,}", iterations, *(f"{count:,}" for count in counts)]


def _counts(pairs: pd.DataFrame) -> list[ScorePart]:
    parts = {"6-14": pairs[pairs["is_printed"]], "1-4": pairs[~pairs["is_printed"]]}
    parts = {tables: part for tables, part in parts.items() if len(part)}
    lines = []
    for tables, part in parts.items():
        for method, own in sorted(part.groupby("method"), key=lambda group: group[0]):
            lines.append([tables, method, *_count_cells(own)])
        lines.append([tables, "All methods", *_count_cells(part)])
    if len(parts) > 1:
        lines.append(["Both", "All methods", *_count_cells(pairs)])
    text = (
        "Each column counts the runs whose lower bound (LB) or upper bound (UB) is so near the "
        "authors’. Iterations are compared only where Phase I stalled before their clock ran out."
    )
    near, rows = near_in_inequalities(pairs, INEQUALITY_PERCENT)
    if rows:
        text += (
            f" Of the {rows} rows in which they added inequalities, {near} have a mean # VI "
            f"within {INEQUALITY_PERCENT}% of theirs."
        )
    header = ["Tables", "Method", *COUNT_HEADER]
    return [ScorePart(text, PlainTable("Runs that agree", header, lines, text=(0, 1)))]


def _against_chance(pairs: pd.DataFrame, others: pd.DataFrame) -> ScorePart:
    both = pd.concat([pairs[pairs["method"].isin(others["method"])], others])
    lines = [
        [method, str(seed), *_count_cells(own)]
        for (method, seed), own in both.groupby(["method", "seed"])
    ]
    text = (
        "Seed 1 draws the authors’ scenarios. Any other seed draws others, and so shows how many "
        "runs of Phase I alone agree by chance."
    )
    header = ["Method", "Seed", *COUNT_HEADER]
    return ScorePart(text, PlainTable("Against another seed", header, lines, text=(0,)))


def _row_cells(key: tuple[object, ...]) -> list[str]:
    return [str(part) for part in (key[0], *key[2:])]


def _interval(values: pd.Series, digits: int) -> str:
    """The mean, and half the width of its 95% interval."""
    values = values.dropna()
    if len(values) < 2:
        return figure(values.mean(), digits)
    low, high = confidence_interval(values.to_numpy(float))
    return f"{figure(values.mean(), digits)} ± {figure((high - low) / 2, digits)}"


def _paired_differences(pairs: pd.DataFrame) -> ScorePart:
    lines = []
    for key, row in pairs.groupby(ROW):
        results = row[row["is_result"]]
        has_inequalities = row[["inequalities", "their_inequalities"]].any(axis=None)
        more = row["inequalities"] - row["their_inequalities"]
        lines.append(
            [
                *_row_cells(key),
                str(len(row)),
                *(_interval(row[f"{bound}_difference"], 2) for bound in BOUNDS),
                _interval(results["iterations"] - results["their_iterations"], 1),
                _interval(more, 0) if has_inequalities else DASH,
                figure(row["their_inequalities"].mean(), 0),
            ]
        )
    text = (
        "Each figure is the mean of ours less theirs over a row’s runs, with its 95% interval. The "
        "runs of a row share their scenarios, so the intervals cover instances and not seeds."
    )
    header = [*ROW_HEADER, "Runs", "LB (%)", "UB (%)", "# ite", "# VI", "Their # VI"]
    return ScorePart(
        text, PlainTable("Paired differences", header, lines, text=(0, 4)), is_long=True
    )
