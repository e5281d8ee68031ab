"""How fast each method's lower bound nears the optimum: curves, and a performance profile."""

import math
from collections import Counter
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from suls.arrays import Floats
from suls.experiment.runs import ROW
from suls.methods.catalogue import EXACT
from suls.report.figures import drawing
from suls.report.figures.captions import PROFILE_PERCENT
from suls.report.statistics import percent_below

Progress = Literal["iteration", "seconds"]
POINTS = 200
# Below this percent the axis is linear, so that a bound that reaches the optimum can be shown.
LINEAR_BELOW = 0.1


def _drawn(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have an optimum to go by, each method with its smallest G."""
    runs = runs[(runs["optimum"] > 0) & runs["gap"].notna() & (runs["method"] != EXACT)]
    size = runs["G"].fillna(0)
    return runs[
        size == size.groupby([runs[name] for name in (*ROW[:4], "method")]).transform("min")
    ]


def _steps(run: pd.Series, by: Progress) -> tuple[Floats, Floats]:
    """Where a run stood after each iteration, and its bound's percent below the optimum there.

    A run with no history has the one step at which it stopped.
    """
    if run["history"]:
        iterations, seconds, _, _, bounds, _ = np.array(run["history"]).T
    else:
        iterations = np.array([max(run["iterations"], 1) if pd.notna(run["iterations"]) else 1])
        seconds, bounds = np.array([run["seconds"]]), np.array([run["lower_bound"]])
    places = iterations if by == "iteration" else np.maximum(seconds, 1e-4)
    return places, np.maximum(percent_below(bounds, run["optimum"]), 0.0)


def convergence(runs: pd.DataFrame, by: Progress) -> Figure:
    runs = _drawn(runs)
    looks, shapes = drawing.looks(list(runs["method"].unique())), runs.groupby(ROW[:4], sort=False)
    figure, panels = drawing.panels(len(shapes), height=2.0 if len(shapes) > 2 else 2.6)
    for axes, (key, block) in zip(panels, shapes, strict=True):
        for method, own in block.groupby("method", sort=False):
            draw = _draw_curve if own["history"].map(bool).all() else _draw_point
            draw(axes, own, by, looks[method] | {"label": drawing.literal(method)})
        axes.set_title(drawing.panel_title(key))
        drawing.logarithmic(axes, "x")
        _scale_percents(axes)
    figure.supxlabel("iterations" if by == "iteration" else "seconds", size=8)
    figure.supylabel("distance from the optimum (%)", size=8)
    return drawing.with_legend(figure)


def _draw_curve(axes: Axes, runs: pd.DataFrame, by: Progress, look: drawing.Look) -> None:
    """It starts once every run has a bound. A run that has stopped keeps its last."""
    steps = [_steps(run, by) for _, run in runs.iterrows()]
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
    steps = np.array([[part[-1] for part in _steps(run, by)] for _, run in runs.iterrows()])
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


def performance_profile(runs: pd.DataFrame) -> Figure:
    def time_to_target(run: pd.Series) -> float:
        seconds, below = _steps(run, "seconds")
        return float(seconds[below <= PROFILE_PERCENT].min(initial=math.inf))

    runs = _drawn(runs)
    looks = drawing.looks(list(runs["method"].unique()))
    figure, panels = drawing.panels(min(len(runs), 1), height=2.8)
    for axes in panels:
        times = runs.assign(time=runs.apply(time_to_target, axis=1))
        times = times.pivot(
            index=["set", "instance", "repetition"], columns="method", values="time"
        )
        # A method that ran once stands against every seed of the others.
        times = times.groupby(level=[0, 1]).ffill()
        # A profile compares like with like: the methods that met most often.
        met = Counter(tuple(line.dropna().index) for _, line in times.iterrows())
        times = times[list(met.most_common(1)[0][0])].dropna()
        ratios = times.div(times.min(axis=1), axis=0).fillna(math.inf)
        steps = np.unique([1.0, *ratios.to_numpy()[np.isfinite(ratios.to_numpy())]])
        steps = np.append(steps, 1.1 * steps[-1])
        for method, own in ratios.items():
            shares = 100 * np.sort(own).searchsorted(steps, side="right") / len(own)
            look: drawing.Look = looks[method] | {"marker": "", "label": drawing.literal(method)}
            axes.step(steps, shares, where="post", clip_on=False, **look)
        axes.set(xlim=(1, steps[-1]), ylim=(0, 100), ylabel=f"share of {len(times)} runs (%)")
        drawing.logarithmic(axes, "x")
        axes.set_xlabel("time, as a multiple of the fastest method's")
    return drawing.with_legend(figure)
