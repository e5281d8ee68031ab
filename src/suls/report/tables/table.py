"""Tables of results: a line for each row, with the columns that the config asks for."""

import math
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from suls.experiment.plan.cases import Case
from suls.experiment.plan.columns import MEASURES, SPLITS, TableColumn, parse_column
from suls.experiment.plan.plan import Plan, table_number
from suls.experiment.plan.rows import Row
from suls.experiment.runs import gather
from suls.files import PathLike, write_atomically
from suls.report.render import DASH, figure, render
from suls.report.statistics import confidence_interval
from suls.report.tables import notes

SHAPE = ("stages", "realizations", "periods")


class Cell(NamedTuple):
    """`value` is what the cell is ranked by."""

    text: str
    value: float = math.nan
    is_budget: bool = False
    is_best: bool = False


class TableLine(NamedTuple):
    G: str
    method: str
    cells: list[Cell]


class Block(NamedTuple):
    """The lines of one tree shape, or of one part of its instances, in groups of equal G."""

    lead: list[str]
    groups: list[list[TableLine]]


class ResultTable(NamedTuple):
    """`symbols` head the cells that lead each block, and `headings` those of each line."""

    name: str
    number: int | None
    caption: str
    notes: list[str]
    symbols: list[str]
    headings: list[str]
    blocks: list[Block]
    partial: bool


def write_table(plan: Plan, name: str, folder: PathLike, partial: bool = False) -> None:
    table = build_table(plan, name, gather(plan, plan.tables[name], partial), partial)
    write_atomically(f"{folder}/{name}.tex", render("table.tex.j2", table=table))
    write_atomically(f"{folder}/{name}.tabular.tex", render("tabular.tex.j2", table=table))
    write_atomically(f"{folder}/{name}.md", render("table.md.j2", table=table))


def build_table(plan: Plan, name: str, runs: pd.DataFrame, partial: bool = False) -> ResultTable:
    rows, described = plan.tables[name], plan.config.tables[name]
    columns = list(map(parse_column, described.columns))
    by_row = {row: runs[runs.index.isin([r.key for r in plan.runs_of([row])])] for row in rows}
    shapes = [row.shape._asdict() for row in rows]
    varying = [field for field in SHAPE if len({shape[field] for shape in shapes}) > 1]
    splits = list(dict.fromkeys([*varying, *described.by]))

    blocks = []
    for _, group in groupby(rows, key=lambda row: (row.set, row.shape)):
        own = list(group)
        for lead, cases in _parts(own[0].cases, splits).items():
            names = [case.name for case in cases]
            part = {row: by_row[row][by_row[row]["instance"].isin(names)] for row in own}
            lines = [_line(row, part, columns) for row in own]
            for place in map(described.columns.index, described.bold):
                _mark_best(lines, place, columns[place])
            if partial:
                for row, line in zip(own, lines, strict=True):
                    planned = sum(run.case in cases for run in plan.runs_of([row]))
                    line.cells.append(Cell(f"{len(part[row])}/{planned}"))
            sizes = [_size(count) for count in (own[0].shape.nodes, own[0].shape.leaves)]
            groups = [list(same) for _, same in groupby(lines, key=lambda line: line.G)]
            blocks.append(Block([*lead, *sizes], groups))

    title = notes.in_words([plan.config.sets[name].title or name for name in described.sets])
    fixed = [f"{SPLITS[field]} = {shapes[0][field]}" for field in SHAPE if field not in splits]
    headings = list(map(_heading, [None, *columns], columns))
    return ResultTable(
        name,
        table_number(name),
        caption=f"{described.caption} on {title}" + (f" ({', '.join(fixed)})" if fixed else ""),
        notes=notes.table_notes(plan, by_row, columns, partial),
        symbols=[SPLITS[field] for field in splits],
        headings=[*headings, "Runs"] if partial else headings,
        blocks=blocks,
        partial=partial,
    )


def _parts(cases: tuple[Case, ...], splits: list[str]) -> dict[tuple[str, ...], list[Case]]:
    parts: dict[tuple[str, ...], list[Case]] = {}
    for case in cases:
        facts: dict[str, Any] = case.shape._asdict() | {"instance": case.name}
        facts |= {"production_ratio": case.production_ratio, "setup_ratio": case.setup_ratio}
        parts.setdefault(tuple(_spell(facts[name]) for name in splits), []).append(case)
    return parts


def _spell(fact: float | str | None) -> str:
    if fact is None:
        return DASH
    return fact if isinstance(fact, str) else f"{fact:.12g}"


def _size(count: int) -> str:
    return f"{count:,}" if count < 10**13 else f"{Decimal(count):.2e}"


def _heading(before: TableColumn | None, column: TableColumn) -> str:
    """A statistic that stands right after its measure need not name it again."""
    measure = column.measure.heading
    if column.statistic == "mean":
        return measure
    statistic = {"sd": "SD", "seed_sd": "Seed SD", "difference": "Δ"}[column.statistic]
    is_after = before is not None and before.measure_name == column.measure_name
    return statistic if is_after else f"{statistic} {measure[0].lower()}{measure[1:]}"


def _line(row: Row, part: dict[Row, pd.DataFrame], columns: list[TableColumn]) -> TableLine:
    marks = notes.marks(row, part[row], notes.shows_upper_bound(columns))
    label = " ".join([notes.method_label(row), *marks])
    return TableLine(str(row.G or DASH), label, [_cell(row, part, column) for column in columns])


def _values(row: Row, runs: pd.DataFrame, column: TableColumn) -> tuple[pd.Series | None, int]:
    """A measure by instance and repetition, and its digits.

    If any run lacks it there is none, as a mean would cover fewer runs than it claims.
    """
    measure, digits = column.measure, column.measure.digits
    if column.measure_name == "gap" and notes.target_gap(row) is not None:
        # A gap that a run was asked to prove is shown as proven, and may be small.
        measure, digits = MEASURES["certified_gap"], 3
    values = measure.of(runs.set_index(["instance", "repetition"])).astype(float)
    is_whole = len(values) and values.notna().all() and runs["gap"].notna().all()
    return values if is_whole else None, digits


def _cell(row: Row, part: dict[Row, pd.DataFrame], column: TableColumn) -> Cell:
    values, digits = _values(row, part[row], column)
    if values is None:
        return Cell(DASH)
    if column.statistic == "difference":
        return _difference(row, values, part, column, digits)
    value = {
        "mean": values.mean(),
        "sd": values.std(),
        "seed_sd": values.groupby(level=0).var().mean() ** 0.5,
    }[column.statistic]
    is_budget = column.name == "iterations" and part[row]["budget"].notna().any()
    return Cell(figure(value, digits), round(value, digits), bool(is_budget))


def _difference(
    row: Row, values: pd.Series, part: dict[Row, pd.DataFrame], column: TableColumn, digits: int
) -> Cell:
    """From the rival's row with the same G, or else from its only row."""
    rivals = [other for other in part if other.name.casefold() == column.rival.casefold()]
    rivals = [other for other in rivals if other.G == row.G] or rivals
    if len(rivals) != 1 or rivals[0] is row:
        return Cell(DASH)
    theirs, _ = _values(rivals[0], part[rivals[0]], column)
    if theirs is None:
        return Cell(DASH)
    # The seeds of one instance are not independent draws, unless it is the only instance.
    differences = (values.groupby(level=0).mean() - theirs.groupby(level=0).mean()).dropna()
    if len(differences) == 1 and len(values) == len(theirs):
        differences = (values - theirs).dropna()
    mean, (low, high) = differences.mean(), confidence_interval(differences.to_numpy())
    margin = f" ± {figure((high - low) / 2, digits)}" if math.isfinite(high) else ""
    return Cell(figure(mean, digits) + margin, round(mean, digits))


def _mark_best(lines: list[TableLine], place: int, column: TableColumn) -> None:
    known = [line.cells[place].value for line in lines if not math.isnan(line.cells[place].value)]
    best = min(known, default=None) if column.is_less_better else max(known, default=None)
    for line in lines:
        line.cells[place] = line.cells[place]._replace(is_best=line.cells[place].value == best)
