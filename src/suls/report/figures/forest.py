"""A forest plot of the effects behind the verdicts on the paper's claims."""

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from suls.plots.looks import BLUE
from suls.report.figures import drawing
from suls.report.paper.claim_tests import Verdict
from suls.report.paper.evidence import INDEPENDENT
from suls.report.paper.verdicts import GAP_POINTS

INCHES_PER_LINE = 0.145
# The widths of the panels with the runs' names, the intervals, and the figures.
WIDTHS = 1.35, 3.1, 2.7


def forest_plot(verdicts: list[Verdict]) -> Figure:
    if not verdicts:
        return drawing.with_legend(Figure())
    claims = [(claim, list(own)) for claim, own in groupby(verdicts, key=lambda v: v.claim)]
    lines = len(verdicts) + 1.5 * len(claims)
    figure = Figure(figsize=(7.2, INCHES_PER_LINE * lines + 0.5), layout="constrained")
    names, axes, figures = figure.subplots(1, 3, sharey=True, width_ratios=WIDTHS)
    line = 0.0
    for claim, own in claims:
        _write(names, 0, line, claim.statement, weight="bold")
        for verdict in own:
            line += 1
            _write(names, 0.08, line, verdict.evidence)
            _draw_interval(axes, line, verdict)
            _write_figures(figures, line, verdict)
        line += 1.5
    for panel in (names, figures):
        panel.set_axis_off()
    names.set_zorder(1)  # A long heading runs over the intervals' panel.
    axes.axvspan(-GAP_POINTS, GAP_POINTS, color="0.9", lw=0, zorder=0)
    axes.axvline(0, color="0.5", lw=0.6, zorder=1)
    axes.set_xscale("symlog", linthresh=GAP_POINTS, linscale=0.5)
    axes.xaxis.set_major_formatter(drawing.PLAIN)
    axes.set(xticks=[-10, -3, -1, 0, 1, 3, 10, 30, 100], yticks=[], ylim=(line - 0.8, -0.7))
    axes.set(xlim=(-30, 100), xlabel="effect on the gap (points)")
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    return figure


def _draw_interval(axes: Axes, line: float, verdict: Verdict) -> None:
    found = verdict.deciding
    face = BLUE if verdict.evidence in INDEPENDENT else "white"
    axes.plot([found.low, found.high], [line, line], color=BLUE, lw=1)
    axes.plot(found.mean, line, "o", ms=3.5, color=BLUE, mfc=face)


def _write_figures(axes: Axes, line: float, verdict: Verdict) -> None:
    found = verdict.deciding
    _write(axes, 0.2, line, found.effect, side="right")
    _write(axes, 0.51, line, f"{found.in_favour} / {found.tied} / {found.against}", side="right")
    _write(axes, 0.57, line, verdict.words)


def _write(
    axes: Axes, place: float, line: float, text: str, side: str = "left", weight: str = "normal"
) -> None:
    looks = {"ha": side, "va": "center", "size": 7, "weight": weight, "in_layout": False}
    axes.text(place, line, text, looks, transform=axes.get_yaxis_transform())
