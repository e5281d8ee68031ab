"""The figures of a campaign, and those among them that set it against the paper."""

from collections.abc import Callable, Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.report.figures import drawing, selection
from suls.report.figures.convergence import convergence
from suls.report.figures.forest import forest_plot
from suls.report.figures.profile import performance_profile
from suls.report.outputs import EFFECTS, PAIRED_DIFFERENCES
from suls.report.paper.claim_tests import check
from suls.report.paper.comparison import compare
from suls.report.paper.evidence import all_evidence
from suls.report.paper.pairs import BOUNDS, pair_runs

# A logarithmic axis has no place for 0, so below these figures it turns linear.
LINEAR_BELOW = {"gap": 0.1, "inequalities": 10.0, "seconds": 0.01}


def _families(runs: pd.DataFrame) -> pd.Series:
    return runs["method"].str.replace(r"-\d$", "", regex=True)


def _colour(method: str) -> str:
    return str(drawing.looks([method])[method]["color"])


def gap_against_g(runs: pd.DataFrame) -> Figure:
    titles = runs.groupby(ROW[:4])["panel"].first()
    rows = compare(selection.decompositions(runs))
    looks, shapes = drawing.looks(list(runs["method"].unique())), rows.groupby(ROW[:4], sort=False)
    figure, panels = drawing.panels(len(shapes))
    for axes, (key, block) in zip(panels, shapes, strict=True):
        for method, line in block.groupby("method"):
            label = drawing.literal(method)
            axes.plot(line["G"], line["gap"], ms=3.5, label=label, **looks[method])
        sizes = block["G"].unique().tolist()
        axes.set(xticks=sizes, ylim=(0, None))
        drawing.set_title(axes, titles[key])
    figure.supxlabel("stages per macro-stage, G", size=8)
    figure.supylabel("mean gap (%)", size=8)
    return drawing.with_legend(figure)


def ours_against_published(runs: pd.DataFrame) -> Figure:
    rows = compare(runs).dropna(subset=["gap", "published_gap"])
    titles = {"gap": "Gap (%)", "inequalities": "# VI", "seconds": "Time (s)"}
    figure, panels = drawing.panels(len(titles) if len(rows) else 0, height=2.2)
    for axes, (column, title) in zip(panels, titles.items(), strict=False):
        pairs = rows[[f"published_{column}", column]].dropna()
        for family, block in pairs.groupby(_families(rows)):
            colour = _colour(rows.loc[block.index[0], "method"])
            theirs, ours = block.to_numpy().T
            axes.scatter(
                theirs, ours, s=11, color=colour, alpha=0.8, lw=0, label=family, clip_on=False
            )
        if len(pairs):
            _square(axes, pairs.min(axis=None), pairs.max(axis=None), LINEAR_BELOW[column])
        axes.set(title=title, xlabel="published")
    if panels:
        panels[0].set_ylabel("ours")
    return drawing.with_legend(figure)


def _square(axes: Axes, least: float, most: float, linear_below: float) -> None:
    span = (least / 1.5 if least >= linear_below else 0.0), 1.5 * max(most, linear_below)
    axes.plot(span, span, color="grey", lw=0.6, zorder=0)
    axes.set(xlim=span, ylim=span, box_aspect=1)
    if span[0]:
        drawing.logarithmic(axes, "xy")
        return
    axes.set_xscale("symlog", linthresh=linear_below, linscale=0.5)
    axes.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(drawing.SHORT)


def paired_differences(pairs: pd.DataFrame, chance: pd.DataFrame) -> Figure:
    figure, panels = drawing.panels(len(BOUNDS) if len(pairs) else 0, height=2.5)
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
        axes.xaxis.set_major_formatter(drawing.PLAIN)
        axes.set(title=title, xticks=[-10, -1, -0.1, 0, 0.1, 1, 10], ylim=(0, 100))
        axes.set(xlabel="ours less theirs (%)")
    if panels:
        panels[0].set_ylabel("runs at or below (%)")
    return drawing.with_legend(figure)


def draw_figures(records: Records, keep: Collection[str] = ()) -> None:
    """A figure that `keep` names is drawn only if the folder lacks it."""
    runs, theirs, histories = records.paper_runs, records.theirs, records.runs_with_history
    drawn = selection.as_drawn(records.runs if histories is None else histories, records.config)
    drawings: dict[str, Callable[[], Figure]] = {
        EFFECTS: lambda: forest_plot(check(all_evidence(records))),
        PAIRED_DIFFERENCES: lambda: paired_differences(
            pair_runs(runs[runs["repetition"] == 1], theirs),
            pair_runs(records.second_seed_runs, theirs),
        ),
        "ours_against_published": lambda: ours_against_published(runs),
        "gap_against_g": lambda: gap_against_g(drawn),
        "bounds_against_iterations": lambda: convergence(drawn, "iteration"),
        "bounds_against_time": lambda: convergence(drawn, "seconds"),
        "performance_profile": lambda: performance_profile(drawn),
    }
    with drawing.style():
        for name in selection.drawable(records):
            stem = records.folder / "figures" / name
            if name not in keep or not stem.with_suffix(".svg").exists():
                drawing.save(drawings[name](), stem)
