"""How near an experiment comes to the authors' runs: one by one on their instances, else by row."""

from typing import NamedTuple

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.runs import ROW, is_as_run
from suls.methods.catalogue import EXTENSIVE
from suls.report.paper.coverage import comparable_rows, coverage
from suls.report.paper.pairs import BOUNDS, near_in_inequalities, pair_runs, same_iterations, within
from suls.report.render import DASH, PlainTable, figure
from suls.report.statistics import confidence_interval, percent_below

PERCENTS = (0.01, 0.1, 1)
INEQUALITY_PERCENT = 15
ROW_HEADER = ["Set", "b", "R", "G", "Method"]
COUNT_HEADER = [
    "Runs",
    "Same # ite",
    *(f"{bound} {percent}%" for bound in ("LB", "UB") for percent in PERCENTS),
]


class Section(NamedTuple):
    text: str
    grid: PlainTable
    is_long: bool = False


class Scorecard(NamedTuple):
    headline: str
    caveat: str
    sections: list[Section]


def score(
    runs: pd.DataFrame, theirs: TheirRuns | None = None, chance: pd.DataFrame | None = None
) -> Scorecard | None:
    """None if the experiment has no comparable row. `chance` has runs under another seed."""
    comparable = runs.join(comparable_rows().add_prefix("their_"), on=ROW, how="inner")
    if comparable.empty:
        return None
    pairs = pair_runs(runs[runs["repetition"] == 1], theirs or {})
    if pairs.empty:
        finding, sections = _by_row(comparable)
    else:
        finding, sections = _finding(pairs), _counts(pairs)
        if chance is not None and len(others := pair_runs(chance, theirs or {})):
            sections.append(_against_chance(pairs, others))
        sections.append(_paired_differences(pairs))
    caveat = "This protocol is not the one that they ran, and is not meant to agree."
    if is_as_run(comparable).all():
        caveat = ""
    return Scorecard(f"{coverage()} {finding}", caveat, [*sections, _beside_cplex(runs)])


def _finding(pairs: pd.DataFrame) -> str:
    pairs = pairs[pairs["is_printed"]]
    if pairs.empty:
        return "This experiment has none of them."

    def share(bound: str, percent: float) -> str:
        return f"{within(pairs, bound, percent) / len(pairs):.0%}"

    finding = (
        f"In {len(pairs):,} runs of {pairs.groupby(ROW).ngroups} such rows, our lower bound is "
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


def _counts(pairs: pd.DataFrame) -> list[Section]:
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
    return [Section(text, PlainTable("Runs that agree", header, lines, text=(0, 1)))]


def _against_chance(pairs: pd.DataFrame, others: pd.DataFrame) -> Section:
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
    return Section(text, PlainTable("Against another seed", header, lines, text=(0,)))


def _row_cells(key: tuple[object, ...]) -> list[str]:
    return [str(part) for part in (key[0], *key[2:])]


def _interval(values: pd.Series, digits: int) -> str:
    """The mean, and half the width of its 95% interval."""
    values = values.dropna()
    if len(values) < 2:
        return figure(values.mean(), digits)
    low, high = confidence_interval(values.to_numpy(float))
    return f"{figure(values.mean(), digits)} ± {figure((high - low) / 2, digits)}"


def _paired_differences(pairs: pd.DataFrame) -> Section:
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
    return Section(text, PlainTable("Paired differences", header, lines, text=(0, 4)), is_long=True)


def _by_row(runs: pd.DataFrame) -> tuple[str, list[Section]]:
    """Without the authors' instances or workbooks, only means can be compared."""
    runs = runs.assign(shortfall=percent_below(runs["lower_bound"], runs["optimum"]))
    lines, inside = [], []
    by_instance = runs.groupby([*ROW, "instance"]).mean(numeric_only=True).reset_index()
    for key, row in by_instance.groupby(ROW):
        cells, holds = _row_cells(key), {}
        for column in ("shortfall", "gap"):
            theirs = row[f"their_{column}"].iloc[0]
            low, high = confidence_interval(row[column].to_numpy(float))
            holds[column] = low <= theirs <= high
            cells += [
                _interval(row[column], 2),
                figure(theirs, 2) + ("" if holds[column] else " *"),
            ]
        lines.append(cells)
        if len(row) > 1 and row["their_is_printed"].all():
            inside.append(holds)
    finding = "This experiment has too few instances in those rows to give an interval."
    if inside:
        counts = pd.DataFrame(inside).sum()
        finding = (
            f"These runs are not paired with theirs. In {len(inside)} such rows, our 95% interval "
            f"holds their mean shortfall in {counts['shortfall']} and their mean gap in "
            f"{counts['gap']}."
        )
    text = (
        "Shortfall is the lower bound’s distance below the optimum, in percent. Our means have "
        "their 95% intervals, and * marks a mean of the authors’ runs that lies outside. That mean "
        "comes from a sample too, so on other instances about one row in six would be marked even "
        "if the methods were the same."
    )
    header = [*ROW_HEADER, "Shortfall", "published", "Gap", "published"]
    grid = PlainTable("Published means against our intervals", header, lines, text=(0, 4))
    return finding, [Section(text, grid, is_long=True)]


def _beside_cplex(runs: pd.DataFrame) -> Section:
    lines = []
    for theirs in published.best_known().values():
        if theirs["method"] != EXTENSIVE:
            continue
        ours = runs[(runs[ROW] == pd.Series(theirs)[ROW]).all(axis=1)].dropna(subset="gap")
        cells = [str(theirs[name]) for name in ("set", "periods", "realizations")]
        cells.append(str(len(ours)))
        for column, digits in (("gap", 2), ("seconds", 0)):
            cells += [figure(ours[column].mean(), digits), figure(theirs[column], digits)]
        lines.append(cells)
    text = (
        "The published rows are CPLEX with 1,800 s. Ours are another solver on another clock, "
        "which the tables’ notes name, so neither is expected to repeat the other. A dash in our "
        "columns is a row that this experiment did not run, or could not."
    )
    header = ["Set", "b", "R", "Our runs", "Gap", "published", "Time (s)", "published"]
    return Section(text, PlainTable("The extensive form beside CPLEX", header, lines, text=(0,)))
