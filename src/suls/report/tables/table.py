"""Tables of results: a line for each row, with the columns that the config asks for."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from suls.errors import InputError
from suls.experiment.plan.cases import draw_of
from suls.experiment.plan.columns import MEASURES, SPLITS, TableColumn, parse_column
from suls.experiment.plan.config import Config, table_number
from suls.experiment.records import Records
from suls.files import PathLike, write_atomically
from suls.report.render import DASH, figure, in_words, render
from suls.report.statistics import confidence_interval
from suls.report.tables import notes
from suls.report.tables.rows import FILE, TableRow, parameters_of, symbol, table_shapes

SHAPE = ("stages", "realizations", "periods")
# A float cannot break, so a table of more lines is set as several. A rule counts as half a line.
LINES_PER_PAGE = 40


class Cell(NamedTuple):
    """`value` is what the cell is ranked by, and `margin` half the width of its 95% interval."""

    text: str
    value: float = math.nan
    is_budget: bool = False
    is_best: bool = False
    margin: float = math.nan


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
    shared_notes: Sequence[str]
    symbols: list[str]
    headings: list[str]
    blocks: list[Block]
    partial: bool


def write_table(table: ResultTable, folder: PathLike) -> None:
    stem = f"{folder}/{table.name}"
    write_atomically(f"{stem}.tex", render("table.tex.j2", pages=_pages(table)))
    write_atomically(f"{stem}.tabular.tex", render("tabular.tex.j2", table=table))
    write_atomically(f"{stem}.md", render("table.md.j2", table=table))


def _pages(table: ResultTable) -> list[ResultTable]:
    """A block stays on one page if it can, and is otherwise led anew on the next."""
    pages: list[list[Block]] = [[]]
    room = float(LINES_PER_PAGE)
    for block in table.blocks:
        for piece in _pieces(block):
            height = sum(len(group) + 0.5 for group in piece.groups)
            if height > room and pages[-1]:
                pages.append([])
                room = LINES_PER_PAGE
            pages[-1].append(piece)
            room -= height
    return [table._replace(blocks=blocks) for blocks in pages]


def _pieces(block: Block) -> list[Block]:
    lines = [line for group in block.groups for line in group]
    size = 3 * LINES_PER_PAGE // 4  # The rest is room for the rules between its groups.
    parts = (lines[start : start + size] for start in range(0, len(lines), size))
    return [Block(block.lead, _by_size(part)) for part in parts]


def _by_size(lines: list[TableLine]) -> list[list[TableLine]]:
    return [list(same) for _, same in groupby(lines, key=lambda line: line.G)]


def build_tables(records: Records) -> list[ResultTable]:
    """Those that have any run in the records."""
    try:
        config = records.config
        tables = [build_table(config, name, records.runs) for name in config.table_names]
    except InputError as error:
        raise InputError(f"{records.folder / 'config.yaml'}: {error}") from None
    return list(filter(None, tables))


def build_table(
    config: Config, name: str, runs: pd.DataFrame, partial: bool = False
) -> ResultTable | None:
    """None if `runs` has none of its runs. A table that lacks some is `partial` in any case."""
    described, all_shapes = config.tables[name], table_shapes(config, name, runs)
    partial = partial or not all(shape.is_whole for shape in all_shapes)
    shapes = [shape for shape in all_shapes if len(shape.instances)]
    if not shapes:
        return None
    columns = list(map(parse_column, described.columns))
    firsts = [shape.instances.iloc[0] for shape in shapes]
    sizes = () if all(pd.notna(first["parameters"]) for first in firsts) else SHAPE
    files = [FILE] if any(FILE in first for first in firsts) else []
    varying = [field for field in sizes if len({first[field] for first in firsts}) > 1]
    splits = list(dict.fromkeys([*parameters_of(config, name), *files, *varying, *described.by]))

    blocks, counts = [], []
    for shape, first in zip(shapes, firsts, strict=True):
        for lead, instances in parts_of(shape.instances, splits).items():
            part = [row.on(instances) for row in shape.rows]
            lines = [_line(row, part, columns) for row in part]
            for place in map(described.columns.index, described.bold):
                _mark_best(lines, place, columns[place], notes.is_profit(part))
            for row, line in zip(part, lines, strict=True) if partial else ():
                line.cells.append(Cell(f"{len(row.runs)}/{max(len(row.planned), len(instances))}"))
            tree = _size(first["nodes"]), _size(first["leaves"])
            blocks.append(Block([*lead, *tree], _by_size(lines)))
            counts.append(len(instances))

    title = in_words([config.sets[name].title or name for name in described.sets])
    fixed = [f"{SPLITS[field]} = {firsts[0][field]}" for field in sizes if field not in splits]
    headings = list(map(heading_of, [None, *columns], columns))
    rows = [row for shape in shapes for row in shape.rows]
    headings = list(map(notes.of_profits, headings)) if notes.is_profit(rows) else headings
    number, every = table_number(name), notes.table_notes(config, rows, counts, columns, partial)
    shared = [note for note in every if number and isinstance(note, notes.SharedNote)]
    return ResultTable(
        name,
        number,
        caption=f"{described.caption} on {title}" + (f" ({', '.join(fixed)})" if fixed else ""),
        notes=[note for note in every if note not in shared],
        shared_notes=shared,
        symbols=list(map(symbol, splits)),
        headings=[*headings, "Runs"] if partial else headings,
        blocks=blocks,
        partial=partial,
    )


def parts_of(instances: pd.DataFrame, splits: list[str]) -> dict[tuple[str, ...], list[str]]:
    parts: dict[tuple[str, ...], list[str]] = {}
    for facts in instances.to_dict("records"):
        lead = tuple(_spell(facts.get(name, math.nan)) for name in splits)
        parts.setdefault(lead, []).append(facts["instance"])
    return parts


def _spell(fact: float | str) -> str:
    if pd.isna(fact):
        return DASH
    return fact if isinstance(fact, str) else f"{fact:.12g}"


def _size(digits: str) -> str:
    if pd.isna(digits):
        return DASH
    count = int(digits)
    return f"{count:,}" if count < 10**13 else f"{Decimal(count):.2e}"


def heading_of(before: TableColumn | None, column: TableColumn) -> str:
    """A statistic that stands right after its measure need not name it again."""
    measure = column.measure.heading
    if column.statistic == "mean":
        return measure
    statistic = {"sd": "SD", "seed_sd": "Seed SD", "difference": "Δ"}[column.statistic]
    is_after = before is not None and before.measure_name == column.measure_name
    return statistic if is_after else f"{statistic} {measure[0].lower()}{measure[1:]}"


def _line(row: TableRow, part: list[TableRow], columns: list[TableColumn]) -> TableLine:
    label = " ".join([row.label, *notes.marks(row, columns)])
    return TableLine(str(row.G or DASH), label, [cell_of(row, part, column) for column in columns])


def _values(row: TableRow, column: TableColumn) -> tuple[pd.Series | None, int]:
    """A measure by instance and repetition, and its digits.

    If any run lacks it there is none, as a mean would cover fewer runs than it claims.
    """
    runs, measure, digits = row.runs, column.measure, column.measure.digits
    if column.measure_name in ("gap", "proven_gap") and notes.shows_certified_gap(row):
        # A gap that a run was asked to prove is shown as proven, and may be small.
        measure, digits = MEASURES["certified_gap"], 3
    values = measure.of(runs.set_index(["instance", "repetition"])).astype(float)
    is_whole = len(values) and values.notna().all() and runs["gap"].notna().all()
    return values if is_whole else None, digits


def cell_of(row: TableRow, part: list[TableRow], column: TableColumn) -> Cell:
    values, digits = _values(row, column)
    if values is None:
        return Cell(DASH)
    if column.statistic == "difference":
        return _difference(row, values, part, column, digits)
    value = {
        "mean": values.mean(),
        "sd": values.std(),
        "seed_sd": values.groupby(level=0).var().mean() ** 0.5,
    }[column.statistic]
    is_budget = column.name == "iterations" and not row.budgeted.empty
    margin = _margin(_by_draw(values)) if column.statistic == "mean" else math.nan
    text = figure(value, digits)
    if column.statistic == "mean" and (of_samples := _sampling_margin(row, column)):
        text += f" ± {figure(of_samples, digits)}"
    return Cell(text, round(value, digits), is_budget, margin=margin)


def _sampling_margin(row: TableRow, column: TableColumn) -> float:
    """Of the row's mean. Instances have samples of their own, which their seeds may share."""
    if not column.measure.margin:
        return 0.0
    margins = column.measure.margin(row.runs).groupby(row.runs["instance"]).mean()
    return float((margins**2).sum() ** 0.5 / len(margins))


def _by_draw(values: pd.Series) -> pd.Series:
    """The seeds of one instance are not independent, nor are instances that share their draws."""
    return values.groupby(level=0).mean().groupby(draw_of).mean()


def _margin(values: pd.Series) -> float:
    low, high = confidence_interval(values.to_numpy())
    return (high - low) / 2 if math.isfinite(high) else math.nan


def _difference(
    row: TableRow, values: pd.Series, part: list[TableRow], column: TableColumn, digits: int
) -> Cell:
    """From the rival's row with the same G, or else from its only row."""
    rivals = [other for other in part if other.variant.name.casefold() == column.rival.casefold()]
    rivals = [other for other in rivals if other.G == row.G] or rivals
    if len(rivals) != 1:
        return Cell(DASH)
    if rivals[0] is row:
        return Cell(DASH, 0.0)
    theirs, _ = _values(rivals[0], column)
    if theirs is None:
        return Cell(DASH)
    differences = (values.groupby(level=0).mean() - theirs.groupby(level=0).mean()).dropna()
    mean, margin = differences.mean(), _margin(_by_draw(differences))
    if len(differences) == 1 and len(values) == len(theirs):  # Only the seeds vary.
        margin = _margin((values - theirs).dropna())
    text = figure(mean, digits) + ("" if math.isnan(margin) else f" ± {figure(margin, digits)}")
    return Cell(text, round(mean, digits), margin=margin)


def _mark_best(lines: list[TableLine], place: int, column: TableColumn, is_profit: bool) -> None:
    is_turned = (
        is_profit and column.measure.is_a_cost and column.statistic in ("mean", "difference")
    )
    known = [line.cells[place].value for line in lines if not math.isnan(line.cells[place].value)]
    best = (
        min(known, default=None) if column.is_less_better != is_turned else max(known, default=None)
    )
    for line in lines:
        line.cells[place] = line.cells[place]._replace(is_best=line.cells[place].value == best)
