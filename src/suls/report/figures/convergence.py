"""How fast each method's lower bound nears the optimum."""

import math
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from suls.arrays import Floats
from suls.experiment.runs import ROW
from suls.methods.result import Iteration
from suls.report.figures import drawing, selection
from suls.report.statistics import percent_below

Progress = Literal["iteration", "seconds"]
POINTS = 200
# Below this percent the axis is linear, so that a bound that reaches the optimum can be shown.
LINEAR_BELOW = 0.1


def _has_curve(history: list[Iteration], by: Progress) -> bool:
    """The extensive form's history, whose phase is 0, has times but no iterations."""
    return bool(history) and (by == "seconds" or history[0].phase > 0)


def steps_of(run: pd.Series, by: Progress) -> tuple[Floats, Floats]:
    """Where a run stood after each iteration, and its bound's percent below the optimum there.

    A run with no history has the one step at which it stopped.
    """
    if _has_curve(run["history"], by):
        entries = [(e.iteration, e.seconds, e.lower_bound) for e in run["history"]]
        iterations, seconds, bounds = np.array(entries).T
    else:
        iterations = np.array([max(run["iterations"], 1) if pd.notna(run["iterations"]) else 1])
        seconds, bounds = np.array([run["seconds"]]), np.array([run["lower_bound"]])
    places = iterations if by == "iteration" else np.maximum(seconds, 1e-4)
    return places, np.maximum(percent_below(bounds, run["optimum"]), 0.0)


def convergence(runs: pd.DataFrame, by: Progress) -> Figure:
    runs = selection.for_convergence(runs)
    looks, blocks = drawing.looks(list(runs["method"].unique())), _by_panel(runs)
    figure, panels = drawing.panels(len(blocks), height=2.0 if len(blocks) > 2 else 2.6)
    for axes, (title, block) in zip(panels, blocks, strict=True):
        for method, own in block.groupby("method", sort=False):
            draw = _draw_curve if all(_has_curve(h, by) for h in own["history"]) else _draw_point
            draw(axes, own, by, looks[method] | {"label": drawing.literal(own["label"].iloc[0])})
        drawing.set_title(axes, title)
        drawing.logarithmic(axes, "x")
        _scale_percents(axes)
    figure.supxlabel("iterations" if by == "iteration" else "seconds", size=8)
    figure.supylabel(f"distance from {selection.yardstick(runs)} (%)", size=8)
    return drawing.with_legend(figure)


def _by_panel(runs: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """A panel for each shape and G. A method that has no choice of G stands in each."""
    panels = []
    for _, block in runs.groupby(ROW[:4], sort=False):
        title, has_choice = block["panel"].iloc[0], selection.chooses_g(block)
        for size in sorted(block.loc[has_choice, "G"].unique()):
            is_drawn = ~has_choice | (block["G"].fillna(0) == size)
            panels.append((f"{title}, G={size}", block[is_drawn]))
        if not has_choice.any():
            panels.append((title, block))
    return panels


def _draw_curve(axes: Axes, runs: pd.DataFrame, by: Progress, look: drawing.Look) -> None:
    """It starts once every run has a bound. A run that has stopped keeps its last."""
    steps = [steps_of(run, by) for _, run in runs.iterrows()]
    first, last = (max(places[end] for places, _ in steps) for end in (0, -1))
    grid = np.geomspace(first, last, POINTS)
    grid = np.unique(grid.round()) if by == "iteration" else grid
    heights = [
        below[places.searchsorted(grid * (1 + 1e-9), "right") - 1] for places, below in steps
    ]
    by_seed = pd.DataFrame(heights).groupby(runs["repetition"].to_numpy()).mean()
    if len(by_seed) > 1:
        band = {"color": look["color"], "alpha": 0.2, "lw": 0}
        axes.fill_between(grid, by_seed.min(), by_seed.max(), step="post", **band)
    line: drawing.Look = look | {"marker": look["marker"] if first == last else ""}
    axes.step(grid, by_seed.mean(), where="post", **line)


def _draw_point(axes: Axes, runs: pd.DataFrame, by: Progress, look: drawing.Look) -> None:
    """A method that gives no bound is drawn by its policy's cost, which lies above the optimum."""
    steps = np.array([[part[-1] for part in steps_of(run, by)] for _, run in runs.iterrows()])
    place, distance = steps.mean(axis=0)
    if math.isnan(distance):
        distance = max(-percent_below(runs["policy_cost"], runs["optimum"]).mean(skipna=False), 0)
        look = look | {"label": f"{look['label']} (its cost)", "fillstyle": "none"}
    if not math.isnan(distance):
        point: drawing.Look = look | {"ls": ""}
        axes.plot([place], [distance], ms=5, clip_on=False, **point)


def _scale_percents(axes: Axes) -> None:
    if not axes.has_data():
        return
    low, high = axes.dataLim.intervaly
    if low > LINEAR_BELOW:
        drawing.logarithmic(axes, "y")
        return
    axes.set_yscale("symlog", linthresh=LINEAR_BELOW, linscale=0.5)
    axes.yaxis.set_major_formatter(drawing.PLAIN)
    axes.set_ylim(0, 1.1 * max(high, LINEAR_BELOW))
