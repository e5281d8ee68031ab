"""The performance profile of Dolan and Moré (2002), for the time to a lower bound's target."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from suls.report.figures import drawing, selection
from suls.report.figures.convergence import steps_of


def _time_to_target(run: pd.Series) -> float:
    seconds, below = steps_of(run, "seconds")
    return float(seconds[below <= selection.PROFILE_PERCENT].min(initial=math.inf))


def _label(runs: pd.DataFrame) -> str:
    sizes = " or ".join(map(str, sorted(runs.loc[selection.chooses_g(runs), "G"].unique())))
    return str(runs["label"].iloc[0]) + (f", G={sizes}" if sizes else "")


def performance_profile(runs: pd.DataFrame) -> Figure:
    runs = selection.for_profile(runs)
    looks = drawing.looks(list(runs["method"].unique()))
    figure, panels = drawing.panels(min(len(runs), 1), height=2.8)
    for axes in panels:
        times = runs.assign(time=runs.apply(_time_to_target, axis=1))
        times = times.pivot(
            index=["set", "instance", "repetition"], columns="method", values="time"
        )
        # A method that ran once stands against every seed of the others.
        times = times.groupby(level=[0, 1]).ffill()
        ratios = times.div(times.min(axis=1), axis=0).fillna(math.inf)
        steps = np.unique([1.0, *ratios.to_numpy()[np.isfinite(ratios.to_numpy())]])
        steps = np.append(steps, 1.1 * steps[-1])
        for method, own in ratios.items():
            shares = 100 * np.sort(own).searchsorted(steps, side="right") / len(own)
            label = drawing.literal(_label(runs[runs["method"] == method]))
            look: drawing.Look = looks[method] | {"marker": "", "label": label}
            axes.step(steps, shares, where="post", clip_on=False, **look)
        axes.set(xlim=(1, steps[-1]), ylim=(0, 100), ylabel=f"share of {len(times)} runs (%)")
        drawing.logarithmic(axes, "x")
        axes.set_xlabel("time, as a multiple of the fastest method's")
    return drawing.with_legend(figure)
