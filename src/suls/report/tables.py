"""The paper's tables: one line of means for each row."""

from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from suls import solvers
from suls.experiment.cases import Shape
from suls.experiment.plan import Plan, Row, Run, table_number
from suls.experiment.protocols import published_budget
from suls.experiment.runs import gather
from suls.files import PathLike, write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.methods.extensive import ROUNDING
from suls.methods.sddip.sampling.upper_bound import LISTED_PER_BATCH, is_listed
from suls.methods.settings import EXTENSIVE_SECONDS
from suls.methods.stop_reason import StopReason
from suls.problem.subtree import macro_stages
from suls.report.render import DASH, figure, render

SYMBOLS = {"stages": "Σ", "realizations": "R", "periods": "b"}
PROVEN = (StopReason.OPTIMAL, StopReason.GAP_REACHED)
MISHAPS = {
    StopReason.OUT_OF_MEMORY: "ran out of memory",
    StopReason.SOLVER_FAILURE: "was stopped by a solver’s failure",
}
BUDGET_SOURCES = {
    "own": "the count of the authors’ run on the same instance",
    "printed": "the published mean count (that of the next smaller G where none is printed)",
    "mean": "the mean count in the authors’ raw runs",
    "config": "set in the config",
}
NO_ESTIMATE, NO_SEARCH = "‡", "§"


class TableLine(NamedTuple):
    G: str
    method: str
    figures: list[str]
    budgeted: bool
    coverage: str


class Block(NamedTuple):
    """The lines of one tree shape, in groups of equal G."""

    shape: list[str]
    groups: list[list[TableLine]]


class ResultTable(NamedTuple):
    name: str
    number: int | None
    caption: str
    notes: list[str]
    symbols: list[str]
    blocks: list[Block]
    partial: bool


def write_table(
    plan: Plan, name: str, tex: PathLike, markdown: PathLike, partial: bool = False
) -> None:
    table = build_table(plan, name, gather(plan, plan.tables[name], partial), partial)
    write_atomically(tex, render("table.tex.j2", table=table))
    write_atomically(markdown, render("table.md.j2", table=table))


def build_table(plan: Plan, name: str, runs: pd.DataFrame, partial: bool = False) -> ResultTable:
    rows, described = plan.tables[name], plan.config.tables[name]
    places = list(dict.fromkeys((row.set, row.shape) for row in rows))
    shapes = [shape for _, shape in places]
    varying = [field for field in SYMBOLS if len({shape._asdict()[field] for shape in shapes}) > 1]
    fixed = [f"{SYMBOLS[f]} = {shapes[0]._asdict()[f]}" for f in SYMBOLS if f not in varying]
    by_row = {row: runs[runs.index.isin([r.key for r in plan.runs_of([row])])] for row in rows}

    blocks = []
    for set_name, shape in places:
        lines = [_line(r, by_row[r]) for r in rows if (r.set, r.shape) == (set_name, shape)]
        groups = [list(group) for _, group in groupby(lines, key=lambda line: line.G)]
        blocks.append(Block(_shape_cells(shape, varying), groups))
    title = _listed([plan.config.sets[name].title or name for name in described.sets])
    caption = f"{described.caption} on {title}" + (f" ({', '.join(fixed)})" if fixed else "")
    notes = _notes(plan, by_row, partial)
    symbols = [SYMBOLS[field] for field in varying]
    return ResultTable(name, table_number(name), caption, notes, symbols, blocks, partial)


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _shape_cells(shape: Shape, varying: list[str]) -> list[str]:
    sizes = [f"{n:,}" if n < 10**13 else f"{Decimal(n):.2e}" for n in (shape.nodes, shape.leaves)]
    return [str(shape._asdict()[field]) for field in varying] + sizes


def method_label(row: Row) -> str:
    return (
        solvers.NAMES[row.settings["solver"]] if row.method.name == EXTENSIVE else row.method.name
    )


def _line(row: Row, runs: pd.DataFrame) -> TableLine:
    def mean(column: str, digits: int) -> str:
        # If any run lacks the figure there is no mean: it would cover fewer runs than it claims.
        if runs.empty or runs[column].isna().any() or runs["gap"].isna().any():
            return DASH
        return figure(runs[column].mean(), digits)

    # A gap that a run was asked to prove is shown as proven, and may be small.
    gap = mean("certified_gap", 3) if _target(row) is not None else mean("gap", 2)
    figures = [gap, mean("seconds", 2), mean("iterations", 0), mean("inequalities", 0)]
    marks = {
        "*": _target(row) is not None and not runs["stop_reason"].isin(PROVEN).all(),
        NO_ESTIMATE: _has_no_estimate(row, runs),
        NO_SEARCH: _without_search(row, runs) > 0,
    }
    return TableLine(
        str(row.G or DASH),
        " ".join([method_label(row), *(mark for mark, applies in marks.items() if applies)]),
        figures,
        bool(runs["budget"].notna().any()),
        f"{len(runs)}/{len(row.cases)}",
    )


def _has_no_estimate(row: Row, runs: pd.DataFrame) -> bool:
    """Whether the gap shown rests on the authors' listed batches, where those are not a sample."""
    if not row.method.phases or _target(row) is not None or runs["sample_size"].isna().all():
        return False
    groups = macro_stages(row.shape.stages, row.G or 1)
    return (
        is_listed(row.settings["upper_bound_sample"], groups)
        and any(case.has_equal_probabilities for case in row.cases)
        and (len(groups[0]) > 1 or row.shape.realizations > LISTED_PER_BATCH)
    )


def _without_search(row: Row, runs: pd.DataFrame) -> int:
    """How many runs of the extensive form owe neither bound to the solver's search."""
    return int((runs["engine"] == ROUNDING).sum()) if row.method.name == EXTENSIVE else 0


def _target(row: Row) -> float | None:
    return row.settings["gap"] if row.method.phases else None


def _notes(plan: Plan, by_row: dict[Row, pd.DataFrame], partial: bool) -> list[str]:
    """What a reader must know before comparing the table with the paper's."""
    config, rows = plan.config, list(by_row)
    counts = list({(row.set, row.shape): str(len(row.cases)) for row in rows}.values())
    count = counts[0] if len(set(counts)) == 1 else _listed(counts)
    origin = "generated " if all("seed" in row.cases[0].source for row in rows) else ""
    if config.archive and all(config.sets[row.set].folder is None for row in rows):
        count += " of the authors’"
    instances = f"{count} {origin}instance{'' if count == '1' else 's'}"
    coverage = f"the finished runs alone, of {instances}" if partial else instances
    engines = sorted({row.settings["engine"] for row in rows if row.method.phases})
    engine = f", {' and '.join(engines)} engine" if engines else ""
    notes = [
        f"Means over {coverage} per row; {config.protocol} protocol{engine}. Gap is in percent."
    ]

    if any(row.settings["count_iterations_from"] == 1 for row in rows if row.method.phases):
        notes.append("As in the paper, # ite is one more than the iterations completed.")
    notes += _budget_notes([run for run in plan.runs_of(rows) if run.budget])
    for row, runs in by_row.items():
        notes += _row_notes(row, runs)
    return list(dict.fromkeys(notes))


def _budget_notes(budgeted: list[Run]) -> list[str]:
    sources, notes = set(map(_budget_source, budgeted)), []
    if budgeted:
        source = ", or else ".join(text for key, text in BUDGET_SOURCES.items() if key in sources)
        notes.append(f"† An iteration budget, not a result: {source}.")
    phase_one = [run for run in budgeted if 2 not in run.row.method.phases]
    if any(run.case in run.row.own_budgets for run in phase_one):
        notes.append("Phase I alone has a budget only where their clock ended the run.")
    if phase_one:
        notes.append("Phase I alone may stall before its budget is spent.")
    return notes


def _budget_source(run: Run) -> str:
    row = run.row
    if run.case in row.own_budgets:
        return "own"
    theirs = published_budget(row.shape, row.G or 1, row.method)
    if not theirs or theirs.iterations != row.budget:
        return "config"
    return "printed" if theirs.is_printed else "mean"


def _row_notes(row: Row, runs: pd.DataFrame) -> list[str]:
    label, notes = method_label(row), []
    if row.method.name == EXTENSIVE:
        limit = row.settings["time_limit"] or EXTENSIVE_SECONDS
        notes.append(f"{label} solves the extensive form, limited to {limit:,g} s.")
        if count := _without_search(row, runs):
            notes.append(
                f"{NO_SEARCH} In {count} of {len(runs)} runs on {row.shape.nodes:,} nodes, "
                f"{label}’s search improved neither bound: they are our relaxation and rounding."
            )
    elif row.method.phases and (runs["stop_reason"] == StopReason.TIME_LIMIT).any():
        limit = row.settings["time_limit"]
        notes.append(f"Some decomposition runs were ended by their limit of {limit:,g} s.")
    if _has_no_estimate(row, runs):
        notes.append(
            f"{NO_ESTIMATE} As in the authors’ program, the upper bound joins parts of different "
            "scenarios, so it does not estimate the policy’s cost; runs.csv has that cost."
        )
    if (target := _target(row)) is not None:
        notes.append(
            f"A decomposition stops once its lower bound is within {target:g}% of its policy’s "
            "exact cost, and Gap is between these two."
        )
        if not runs["stop_reason"].isin(PROVEN).all():
            notes.append("* Not every run got there; the means are of where they stopped.")
    for reason, stopped in runs.groupby("stop_reason"):
        if reason == StopReason.TOO_LARGE:
            notes.append(f"No figures for {label}: {stopped['detail'].iloc[0]}.")
        elif reason in MISHAPS:
            notes.append(
                f"{label} {MISHAPS[reason]} in {len(stopped)} of {len(row.cases)} runs on "
                f"{row.shape.nodes:,} nodes; the bounds it had by then count."
            )
    if ((runs["gap"] == 100) & (runs["lower_bound"].isna() | runs["upper_bound"].isna())).any():
        notes.append("A run that lacks a bound counts as a gap of 100.")
    return notes
