"""A table's first column against a value that the table is split by, or that a method sweeps."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from suls.experiment.plan.columns import SPLITS, parse_column
from suls.experiment.plan.variants import spell_setting
from suls.experiment.records import Records
from suls.report.figures import drawing
from suls.report.outputs import sensitivities
from suls.report.tables.rows import SHAPE, TableRow, parameters_of, symbol, table_shapes
from suls.report.tables.table import Cell, cell_of, heading_of, parts_of


class Point(NamedTuple):
    """A line's cell at one `place` on the axis. A method that is not swept has no place."""

    panel: str
    line: str
    place: str | None
    cell: Cell


def points(records: Records, table: str, key: str) -> Iterator[Point]:
    described = records.config.tables[table]
    column = parse_column(described.columns[0])
    splits = list(dict.fromkeys([*(parameters_of(records.config, table) or SHAPE), *described.by]))
    for shape in table_shapes(records.config, table, records.runs):
        has_sizes = len({row.G for row in shape.rows if row.variant.method.chooses_g}) > 1
        for lead, instances in parts_of(shape.instances, splits).items():
            facts = dict(zip(splits, lead, strict=True))
            place = facts.pop(key, None)
            panel = ", ".join(f"{symbol(name)}={value}" for name, value in facts.items())
            if len(described.sets) > 1:
                set_name = shape.instances["set"].iloc[0]
                panel = f"{records.config.sets[set_name].title or set_name}: {panel}"
            part = [row.on(instances) for row in shape.rows]
            for row in part:
                own = spell_setting(row.variant.swept[key]) if key in row.variant.swept else place
                yield Point(panel, _line(row, key, has_sizes), own, cell_of(row, part, column))


def _line(row: TableRow, key: str, has_sizes: bool) -> str:
    variant, name = row.variant, row.label
    if key in variant.swept:
        others = (spell_setting(value) for name, value in variant.swept.items() if name != key)
        name = "-".join([str(variant.declared_as), *others])
    return f"{name}, G={row.G}" if has_sizes and variant.method.chooses_g else name


def caption(records: Records, table: str, key: str) -> str:
    column = parse_column(records.config.tables[table].columns[0])
    text = f"{heading_of(None, column)} in the table {table}, against {SPLITS.get(key, key)}."
    drawn = list(points(records, table, key))
    if any(point.cell.margin > 0 and point.place for point in drawn):
        text += " Bars are 95% intervals over the instances."
    if any(point.place is None for point in drawn):
        text += " A level line is a method without that sweep."
    return text


def draw_sensitivities(records: Records) -> None:
    for name, (table, key) in sensitivities(records.config).items():
        with drawing.style():
            drawing.save(_draw(records, table, key), records.folder / "figures" / name)


def _draw(records: Records, table: str, key: str) -> Figure:
    drawn = list(points(records, table, key))
    panels: dict[str, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
    for point in drawn:
        panels[point.panel][point.line].append(point)
    looks = drawing.looks(list(dict.fromkeys(point.line for point in drawn)))
    ticks = _ticks(list(dict.fromkeys(p.place for p in drawn if p.place is not None)))
    figure, all_axes = drawing.panels(len(panels), height=2.4)
    for axes, (title, lines) in zip(all_axes, panels.items(), strict=True):
        for label, line in lines.items():
            _draw_line(axes, line, ticks, looks[label] | {"label": drawing.literal(label)})
        axes.set_xticks(list(ticks.values()), list(map(drawing.literal, ticks)))
        drawing.set_title(axes, title)
    column = parse_column(records.config.tables[table].columns[0])
    figure.supxlabel(drawing.literal(SPLITS.get(key, key)), size=8)
    figure.supylabel(heading_of(None, column), size=8)
    return drawing.with_legend(figure)


def _ticks(places: list[str]) -> dict[str, float]:
    """Numbers stand at their values, and anything else at even steps."""
    try:
        return {place: float(place) for place in places}
    except ValueError:
        return {place: float(step) for step, place in enumerate(places)}


def _draw_line(axes: Axes, line: list[Point], ticks: dict[str, float], look: drawing.Look) -> None:
    if line[0].place is None:
        level: drawing.Look = look | {"marker": ""}
        axes.axhline(line[0].cell.value, **level)
        return
    along = sorted((ticks[str(point.place)], point.cell.value, point.cell.margin) for point in line)
    places, values, margins = zip(*along, strict=True)
    axes.errorbar(places, values, margins, ms=3.5, capsize=2, elinewidth=0.7, **look)
