"""Appendix B of the supplement: Example 1's data, its tree, and three cuts that cross."""

import json
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from suls import bundle
from suls.arrays import Floats
from suls.clock import Clock
from suls.files import PathLike, write_atomically
from suls.formats import read_instance
from suls.hooks import Hooks
from suls.instance.terms import PAPER_NAMES
from suls.methods.catalogue import find_method
from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.paper.decomposed import LotSizing
from suls.paper.dp.recursion import sweep
from suls.paper.grid import Grid as StockGrid
from suls.paper.grid import make_grid
from suls.paper.subtree import expand
from suls.plots.looks import BLUE, GREEN, ORANGE
from suls.plots.run import STYLE, save_figure
from suls.report.outputs import EXAMPLE_FIGURES, EXAMPLE_TABLES, FORMATS
from suls.report.render import DASH, PlainTable, figure, render
from suls.sddip.cuts import strengthened_benders

MACRO_STAGES = [range(0, 2), range(2, 4)]
# The supplement prints each cut times the probability of a leaf of the first macro-stage.
LEAF_PROBABILITY = 1 / 3
NAMES = ["(33) no inequalities", "(34) path", "(35) path and tree"]
PUBLISHED = [
    ("682.18 − 8.24 s", "above 12"),
    ("882.55 − 25.40 s", "7 to 12"),
    ("887.88 − 26.18 s", "1 to 7"),
]
COLOURS = [BLUE, ORANGE, GREEN]


class ExampleCut(NamedTuple):
    intercept: float
    slope: float


def load() -> StockGrid:
    return make_grid(read_instance(bundle.ROOT / "examples" / "example1.csv"))


def first_cut(grid: StockGrid, level: int, engine: str = "dp") -> ExampleCut:
    """The strengthened Benders' cut at stock 0, once separation finds no more inequalities."""
    method, settings = find_method("extSDDiP-I-2"), Settings.from_mapping({"engine": engine})
    run, known = LotSizing(grid, MACRO_STAGES, method, settings, Hooks()).start(Clock()), -1
    while known < run.engine.inequalities:
        known, trial = run.engine.inequalities, run.trial(1, np.zeros(1), level)
    cut = strengthened_benders.make_cuts(run.engine, trial, run.settings).combined(
        trial, run.engine.code
    )
    assert isinstance(cut, Cut)
    return ExampleCut(LEAF_PROBABILITY * cut.intercept, LEAF_PROBABILITY * cut.slopes.item())


def cost_to_go(grid: StockGrid) -> Floats:
    """The true expected cost of the second macro-stage for each stock, on the cuts' scale."""
    stages = grid.stages[MACRO_STAGES[1].start :]
    values = sweep(stages, np.zeros(grid.max_stock + 1)).values
    expected: Floats = LEAF_PROBABILITY * stages[0].probability @ np.array(values)
    return expected


def where_highest(line: ExampleCut, lines: list[ExampleCut]) -> tuple[float, float]:
    """The stocks at which no other line lies above `line`; low > high if there are none."""
    low, high = 0.0, np.inf
    for other in lines:
        lead, gain = line.intercept - other.intercept, line.slope - other.slope
        if gain > 0:
            low = max(low, -lead / gain)
        elif gain < 0:
            high = min(high, -lead / gain)
        elif lead < 0:
            low = np.inf
    return low, high


def grids(grid: StockGrid, lines: list[ExampleCut]) -> list[PlainTable]:
    """Table 5, and the cuts beside the published ones."""
    data = [
        [f"({number},{r + 1})", *(figure(stage.tables[name][r, 0], 0) for name in PAPER_NAMES)]
        for number, stage in enumerate(grid.instance.stages, start=1)
        for r in range(stage.realizations)
    ]
    found = []
    for name, line, published in zip(NAMES, lines, PUBLISHED, strict=True):
        low, high = where_highest(line, lines)
        stocks = f"above {low:.2f}" if high == np.inf else f"{low:.2f} to {high:.2f}"
        formula = f"{line.intercept:.3f} − {-line.slope:.3f} s"
        found.append([name, formula, published[0], stocks if low < high else DASH, published[1]])
    header = ["Cut", "θ ≥", "published", "Highest for stocks", "published"]
    return [
        PlainTable("Table 5. Numerical values for Example 1", ["(σ, r)", *"dfgh"], data, text=(0,)),
        PlainTable("The cuts at stock 0", header, found, text=(0,)),
    ]


def draw_tree(grid: StockGrid) -> Figure:
    tree = expand(grid, range(len(grid.stages)), 0)
    drawing = Figure(figsize=(7.2, 2.9), layout="constrained")
    axes = drawing.subplots()
    places = np.empty((tree.size, 2))
    for index, (layer, stage) in enumerate(zip(tree.layers(), grid.instance.stages, strict=True)):
        colour = COLOURS[index in MACRO_STAGES[1]]
        for rank, node in enumerate(range(layer.start, layer.stop)):
            places[node] = (rank + 0.5) / (layer.stop - layer.start), index + 1
            if node:
                axes.plot(*places[[tree.parent[node], node]].T, color="grey", lw=0.6)
            box = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colour}
            label = f"{index + 1},{rank % stage.realizations + 1}"
            x, y = places[node]
            axes.text(x, y, label, ha="center", va="center", size=6.5, bbox=box)
    for macro, stages in enumerate(MACRO_STAGES):
        axes.axhspan(stages.start + 0.5, stages.stop + 0.5, color=COLOURS[macro], alpha=0.1, lw=0)
        axes.text(1 / 3, stages.start + 0.57, f"macro-stage {macro + 1}", ha="center", va="top")
    axes.set(xlim=(0, 1), ylim=(4.4, 0.5), xticks=[], yticks=[1, 2, 3, 4], ylabel="stage σ")
    axes.spines[:].set_visible(False)
    return drawing


def draw_cuts(truth: Floats, lines: list[ExampleCut]) -> Figure:
    drawing = Figure(figsize=(7.2, 3.2), layout="constrained")
    whole, near = drawing.subplots(1, 2)
    stocks = np.arange(len(truth))
    for axes in (whole, near):
        axes.plot(stocks, truth, ".", color="black", ms=3, label="true cost-to-go")
        for name, line, colour, style in zip(NAMES, lines, COLOURS, ("-", "-", "--"), strict=True):
            axes.plot(stocks, line.intercept + line.slope * stocks, style, c=colour, label=name)
        axes.set_xlabel("leaving stock s")
    for name, line, colour in zip(NAMES, lines, COLOURS, strict=True):
        low, high = np.minimum(where_highest(line, lines), 18)
        if low < high:
            near.axvspan(low, high, color=colour, alpha=0.12, lw=0)
            near.text((low + high) / 2, 420, f"{name[:4]} is highest", ha="center", size=7)
    whole.set(xlim=(0, 120), ylim=(0, 1.05 * truth[0]), ylabel="expected cost × 1/3")
    near.set(xlim=(0, 18), ylim=(400, 1.03 * truth[0]), xticks=range(0, 19, 3))
    entries = whole.get_legend_handles_labels()
    drawing.legend(*entries, loc="outside upper center", ncols=4, frameon=False)
    return drawing


def compute() -> tuple[StockGrid, list[ExampleCut]]:
    grid = load()
    return grid, [first_cut(grid, level) for level in range(3)]


def write_example(folder: PathLike) -> None:
    grid, lines = compute()
    table, found = grids(grid, lines)
    with mpl.rc_context(STYLE):
        drawings = draw_tree(grid), draw_cuts(cost_to_go(grid), lines)
        for name, drawing in zip(EXAMPLE_FIGURES, drawings, strict=True):
            for suffix in FORMATS:
                save_figure(drawing, Path(folder, f"{name}.{suffix}"))
    write_atomically(Path(folder, EXAMPLE_TABLES), json.dumps([table, found]))
    write_atomically(Path(folder, "table_05.tex"), render("table_05.tex.j2", grid=table))
    page = render("example_1.md.j2", grids=[table, found], figures=EXAMPLE_FIGURES)
    write_atomically(Path(folder, "example_1.md"), page)
