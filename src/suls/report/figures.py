"""The figures of a campaign. A colour is a family of methods, and a line style a level."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from suls.arrays import Floats
from suls.experiment.plan import Plan
from suls.experiment.runs import ROW, gather, gather_runs
from suls.experiment.workbooks import their_runs
from suls.files import PathLike
from suls.methods.catalogue import EXTENSIVE, METHODS
from suls.methods.plots import BLUE, GREEN, ORANGE, PINK, RED, SKY, STYLE, save_figure
from suls.report import captions
from suls.report.comparison import compare, shape_title
from suls.report.pairs import BOUNDS, pair_runs
from suls.report.statistics import percent_below

_METHODS = {method.name: method for method in METHODS if method.phases}
_FAMILIES = {(1,): BLUE, (2,): ORANGE, (1, 2): GREEN}
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def _colour(method: str) -> str:
    if method not in _METHODS:
        return "black"
    if not _METHODS[method].on_bits:
        return RED if _METHODS[method].chooses_g else SKY
    return _FAMILIES[_METHODS[method].phases] if _METHODS[method].chooses_g else PINK


def _families(runs: pd.DataFrame) -> pd.Series:
    return runs["method"].str.replace(r"-\d$", "", regex=True)


def _line(method: str) -> dict[str, Any]:
    return {"color": _colour(method), "ls": (":", "--", "-")[_METHODS[method].level]}


def _panels(count: int, height: float = 2.0) -> tuple[Figure, list[Axes]]:
    columns = min(max(count, 1), 3)
    lines = max(math.ceil(count / columns), 1)
    figure = Figure(figsize=(7.2, height * lines + 0.7), layout="constrained")
    return figure, [figure.add_subplot(lines, columns, index + 1) for index in range(count)]


def _legend(figure: Figure) -> Figure:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        labels = sorted(entries, key=str.casefold)
        handles = [entries[label] for label in labels]
        figure.legend(handles, labels, loc="outside upper center", ncols=5, frameon=False)
    else:
        figure.text(0.5, 0.5, "This experiment has no runs for this figure.", ha="center")
    return figure


def _logarithmic(axes: Axes, which: str) -> None:
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
        low, high = axis.get_view_interval()
        if high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 3)))


def _title(key: tuple[str, int, int, int]) -> str:
    return shape_title(*key).replace(" = ", "=")


def _smallest_g(runs: pd.DataFrame) -> pd.DataFrame:
    """The decompositions that have an optimum to go by, each with its smallest G."""
    runs = runs[runs["method"].isin(list(_METHODS)) & (runs["optimum"] > 0)]
    return runs[runs["G"] == runs.groupby(["set", "method"])["G"].transform("min")]


def _progress(run: pd.Series) -> tuple[Floats, Floats]:
    """After each iteration: the seconds used, and the bound's percent below the optimum."""
    history = np.array(run["history"]).reshape(-1, 6)
    return np.maximum(history[:, 1], 1e-4), percent_below(history[:, 4], run["optimum"])


def bounds_against_time(runs: pd.DataFrame) -> Figure:
    shapes = _smallest_g(runs).groupby(ROW[:4], sort=False)
    figure, panels = _panels(len(shapes))
    for axes, (key, block) in zip(panels, shapes, strict=True):
        first = block["instance"].iloc[0]
        for _, run in block[block["instance"] == first].iterrows():
            style = _line(run["method"])
            axes.step(*_progress(run), where="post", label=run["method"], **style)
        baseline = runs[(runs["set"] == key[0]) & (runs["instance"] == first)]
        baseline = baseline[baseline["method"] == EXTENSIVE].dropna(subset="lower_bound")
        below = percent_below(baseline["lower_bound"], baseline["optimum"])
        if len(below):
            axes.plot(baseline["seconds"], below, "kx", label="extensive form", clip_on=False)
        _logarithmic(axes, "x")
        axes.set(title=_title(key), ylim=(0, max(30, 1.05 * max(below, default=0))))
    figure.supxlabel("seconds", size=8)
    figure.supylabel("lower bound's distance from the optimum (%)", size=8)
    return _legend(figure)


def gap_against_g(runs: pd.DataFrame) -> Figure:
    rows = compare(runs[runs["method"].isin(list(_METHODS))])
    shapes = rows.groupby(ROW[:4], sort=False)
    figure, panels = _panels(len(shapes))
    for axes, (key, block) in zip(panels, shapes, strict=True):
        for method, line in block.groupby("method"):
            marker = "^so"[_METHODS[method].level]
            axes.plot(line["G"], line["gap"], marker=marker, ms=3.5, label=method, **_line(method))
        axes.set(title=_title(key), xticks=block["G"].unique().tolist(), ylim=(0, None))
    figure.supxlabel("stages per macro-stage, G", size=8)
    figure.supylabel("mean gap (%)", size=8)
    return _legend(figure)


def ours_against_published(runs: pd.DataFrame) -> Figure:
    rows = compare(runs).dropna(subset=["gap", "published_gap"])
    titles = {"gap": "Gap (%)", "inequalities": "# VI", "seconds": "Time (s)"}
    figure, panels = _panels(len(titles) if len(rows) else 0, height=2.2)
    for axes, (column, title) in zip(panels, titles.items(), strict=False):
        pairs = rows[[f"published_{column}", column]]
        pairs = pairs[(pairs > 0).all(axis=1)]
        for family, block in pairs.groupby(_families(rows)):
            colour = _colour(rows.loc[block.index[0], "method"])
            theirs, ours = block.to_numpy().T
            axes.scatter(theirs, ours, s=11, color=colour, alpha=0.8, lw=0, label=family)
        if len(pairs):
            span = pairs.min(axis=None) / 1.5, pairs.max(axis=None) * 1.5
            axes.plot(span, span, color="grey", lw=0.6, zorder=0)
            axes.set(xlim=span, ylim=span, aspect="equal")
            _logarithmic(axes, "xy")
        axes.set(title=title, xlabel="published")
    if panels:
        panels[0].set_ylabel("ours")
    return _legend(figure)


def performance_profile(runs: pd.DataFrame) -> Figure:
    def time_to_target(run: pd.Series) -> float:
        seconds, below = _progress(run)
        return float(seconds[below <= captions.PROFILE_PERCENT].min(initial=math.inf))

    runs = _smallest_g(runs)
    figure, panels = _panels(min(len(runs), 1), height=2.8)
    for axes in panels:
        times = runs.assign(time=runs.apply(time_to_target, axis=1))
        times = times.pivot(index=["set", "instance"], columns="method", values="time")
        # A profile compares like with like: the methods that met on the most instances.
        met = Counter(tuple(line.dropna().index) for _, line in times.iterrows())
        times = times[list(met.most_common(1)[0][0])].dropna()
        ratios = times.div(times.min(axis=1), axis=0).fillna(math.inf)
        steps = np.unique([1.0, *ratios.to_numpy()[np.isfinite(ratios.to_numpy())]])
        steps = np.append(steps, 2 * steps[-1])
        for method, own in ratios.items():
            shares = 100 * np.sort(own).searchsorted(steps, side="right") / len(own)
            axes.step(steps, shares, where="post", label=method, **_line(method))
        _logarithmic(axes, "x")
        axes.set(xlim=(1, steps[-1]), ylim=(0, 101), ylabel=f"share of {len(times)} instances (%)")
        axes.set_xlabel("time, as a multiple of the fastest method's")
    return _legend(figure)


def paired_differences(pairs: pd.DataFrame, chance: pd.DataFrame) -> Figure:
    figure, panels = _panels(len(BOUNDS) if len(pairs) else 0, height=2.5)
    for axes, (bound, title) in zip(panels, BOUNDS.items(), strict=False):
        column = f"{bound}_difference"
        for runs, style in ((pairs, "-"), (chance, ":")):
            for family, block in runs.groupby(_families(runs)) if len(runs) else ():
                label = family if runs is pairs else f"{family}, seed {block['seed'].iloc[0]}"
                colour = _colour(block["method"].iloc[0])
                differences = np.sort(block[column].dropna())
                shares = np.linspace(0, 100, len(differences) + 1)[1:]
                axes.step(differences, shares, where="post", label=label, color=colour, ls=style)
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.set(title=title, xticks=[-10, -1, -0.1, 0, 0.1, 1, 10], ylim=(0, 100))
        axes.set(xlabel="ours less theirs (%)")
    if panels:
        panels[0].set_ylabel("runs at or below (%)")
    return _legend(figure)


def draw_figures(plan: Plan, folder: PathLike) -> None:
    runs = gather(plan, plan.rows)
    with mpl.rc_context(STYLE):
        figures = {
            "bounds_against_time": bounds_against_time(runs),
            "gap_against_g": gap_against_g(runs),
            "ours_against_published": ours_against_published(runs),
            "performance_profile": performance_profile(runs),
        }
        if theirs := their_runs(plan.config.archive):
            chance = pair_runs(gather_runs(plan, plan.chance_runs), theirs)
            figures["paired_differences"] = paired_differences(pair_runs(runs, theirs), chance)
        for name, figure in figures.items():
            for suffix in captions.FORMATS:
                save_figure(figure, Path(folder, f"{name}.{suffix}"))
