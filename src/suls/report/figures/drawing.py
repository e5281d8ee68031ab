"""What the figures share: panels, legends, axes, and a look for each method."""

import math
from contextlib import AbstractContextManager
from itertools import cycle, product
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from suls.methods.catalogue import EXTENSIVE, METHODS, Method
from suls.plots.looks import BLUE, GREEN, ORANGE, PINK, RED, SKY
from suls.plots.run import STYLE, save_figure
from suls.report.outputs import FORMATS

PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")
SHORT = FuncFormatter(lambda value, _: f"{value / 1000:g}k" if value >= 1000 else f"{value:g}")
DECOMPOSITIONS = {method.name: method for method in METHODS if method.phases}
_FAMILIES = {(1,): BLUE, (2,): ORANGE, (1, 2): GREEN}
_COLOURS = (BLUE, RED, GREEN, PINK, SKY, ORANGE, "#7F3C8D", "#555555")

Look = dict[str, Any]


def family_colour(method: Method) -> str:
    if not method.on_bits:
        return RED if method.chooses_g else SKY
    return _FAMILIES[method.phases] if method.chooses_g else PINK


def looks(names: list[str]) -> dict[str, Look]:
    """Among the paper's methods, a colour is a family and a line style a level.

    Each of the user's methods takes a colour that they leave free.
    """
    found: dict[str, Look] = {EXTENSIVE: {"color": "black", "ls": "-", "marker": "x"}}
    for name in filter(DECOMPOSITIONS.__contains__, names):
        method = DECOMPOSITIONS[name]
        place = min(method.level, 3)
        style = {"ls": (":", "--", "-", "-.")[place], "marker": "^so*"[place]}
        found[name] = {"color": family_colour(method)} | style
    taken = {look["color"] for look in found.values()}
    free = [colour for colour in _COLOURS if colour not in taken]
    spare = cycle(product((("-", "D"), ("-.", "v"), ("--", "P")), free))
    for name in names:
        if name not in found:
            (line, marker), colour = next(spare)
            found[name] = {"color": colour, "ls": line, "marker": marker}
    return found


def literal(text: str) -> str:
    """Matplotlib would set $x$ as a formula, and leave a label that starts with _ out."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def panels(count: int, height: float = 2.0) -> tuple[Figure, list[Axes]]:
    columns = min(max(count, 1), 3)
    lines = max(math.ceil(count / columns), 1)
    figure = Figure(figsize=(7.2, height * lines + 0.7), layout="constrained")
    return figure, [figure.add_subplot(lines, columns, index + 1) for index in range(count)]


def style() -> AbstractContextManager[None]:
    return mpl.rc_context(STYLE)


def save(figure: Figure, stem: Path) -> None:
    """In every format. Laying out is most of the work, so it is done once."""
    if figure.axes:
        ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    for suffix in FORMATS:
        save_figure(figure, f"{stem}.{suffix}")


def with_legend(figure: Figure) -> Figure:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        labels = sorted(entries, key=str.casefold)
        columns = min(5, max(110 // (max(map(len, labels)) + 8), 1))
        handles = [entries[label] for label in labels]
        figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
    else:
        figure.text(0.5, 0.5, "No run has the figures that this would show.", ha="center")
    return figure


def logarithmic(axes: Axes, which: str) -> None:
    """Or linear, where the values lie so close that no two round ones would be labelled."""
    for name in which:
        axis = axes.xaxis if name == "x" else axes.yaxis
        axes.set(**{f"{name}scale": "log"})
        low, high = axis.get_view_interval()
        if high < 10 * low:
            axes.set(**{f"{name}scale": "linear"})
            axis.set_major_locator(MaxNLocator(5, integer=high - low > 2))
        elif high < 300 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1, 3)))
        axis.set(major_formatter=PLAIN, minor_formatter=NullFormatter())


def set_title(axes: Axes, title: str) -> None:
    """A long one breaks between the set and its shape."""
    name, colon, shape = title.rpartition(": ")
    axes.set_title(literal(f"{name}:\n{shape}" if colon and len(title) > 36 else title))
