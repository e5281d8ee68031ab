"""A picture of one run: its convergence, and its production and stock over time."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.instance.policy import Policy
from suls.methods.result import Result
from suls.plots import states
from suls.plots.looks import BLUE, GREEN, RED, SCENARIOS, SKY

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CREATOR = "suls, with Matplotlib"
# A figure names its maker, so that a command knows its own, and has no date, so that it repeats.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": CREATOR},
    "svg": {"Creator": CREATOR, "Date": None},
    "pdf": {"Creator": CREATOR, "CreationDate": None},
}
# For figures that are set on a page.
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "svg.hashsalt": "suls",
}


def image_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    return suffix


def save_figure(figure: "Figure", path: PathLike) -> None:
    image = io.BytesIO()
    kind = image_format(path)
    figure.savefig(image, format=kind, dpi=150, metadata=_METADATA[kind])
    write_atomically(path, image.getvalue())


def plot(
    result: Result,
    path: PathLike | None = None,
    *,
    scenario: Sequence[str | int] | None = None,
    seed: int = 0,
) -> "Figure":
    """Draw a run along `scenario`, or over simulated ones, and save it if given a `path`.

    >>> result = suls.solve(suls.generate(stages=4, realizations=3), "SDDiP")
    >>> len(suls.plot(result, "run.png").axes)
    3
    """
    from matplotlib.figure import Figure

    if result.policy is None:
        raise InputError("this run found no plan to draw")
    has_iterations = any(entry.phase for entry in result.history)
    is_lot_sizing = isinstance(result.policy, Policy)
    lower_rows = 2 if is_lot_sizing else states.count_rows(result.policy.model)
    figure = Figure(figsize=(7.5, 2.6 * (has_iterations + lower_rows)), layout="constrained")
    rows = figure.add_gridspec(has_iterations + lower_rows, 1)
    if has_iterations:
        _draw_convergence(figure.add_subplot(rows[0]), result)
    if is_lot_sizing:
        flows, stocks = figure.add_subplot(rows[-2]), figure.add_subplot(rows[-1])
        _draw_plan(flows, stocks, result.policy, scenario, seed)
    else:
        states.draw(figure, rows[int(has_iterations) :], result.policy, scenario, seed)
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.locator_params(axis="x", integer=True, min_n_ticks=1)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if path is not None:
        save_figure(figure, path)
    return figure


def _draw_convergence(axes: "Axes", result: Result) -> None:
    iterations = [entry.iteration for entry in result.history]
    side, noun = ("upper", "profit") if result.sense == "max" else ("lower", "cost")
    bounds = [getattr(entry, f"{side}_bound") for entry in result.history]
    marker = "o" if len(bounds) == 1 else ""
    axes.step(iterations, bounds, where="post", color=BLUE, marker=marker, label=f"{side} bound")
    if result.policy_cost is not None:
        axes.axhline(result.policy_cost, color=RED, linestyle="--", label=f"final plan's {noun}")
    elif result.sample_mean is not None:
        axes.axhline(result.sample_mean, color=RED, linestyle="--", label=f"sampled {noun}")
    switch = next((entry.iteration for entry in result.history if entry.phase == 2), 1)
    if switch > 1:
        axes.axvline(switch, color="grey", linestyle=":", label="Phase II starts")
    measure = f"{'risk-adjusted' if result.is_risk_averse else 'expected'} {noun}"
    axes.set(xlabel="iteration", ylabel=measure, title=f"{result.method}, G={result.G}")


def _draw_plan(
    flows: "Axes", stocks: "Axes", policy: Policy, scenario: Sequence[str | int] | None, seed: int
) -> None:
    is_certain = policy.instance.scenarios == 1
    if scenario is None:
        trace = policy.trace(policy.draw(SCENARIOS, seed))
        title = "The plan" if is_certain else f"Means over {SCENARIOS} simulated scenarios"
    else:
        taken, located = policy.meeting(scenario)
        trace = taken.trace(located[None])
        title = "Along the given scenario"
    periods = np.arange(1, trace["stock"].shape[1] + 1)
    flows.bar(periods, trace["production"].mean(axis=0), color=SKY, label="production")
    flows.plot(periods, trace["demand"].mean(axis=0), "o", color="black", ms=4, label="demand")
    flows.set(ylabel="quantity", title=title)
    stocks.plot(periods, trace["stock"].mean(axis=0), "o-", color=GREEN, ms=4, label="stock")
    if scenario is None and not is_certain:
        low, high = np.percentile(trace["stock"], [5, 95], axis=0)
        stocks.fill_between(periods, low, high, color=GREEN, alpha=0.2, lw=0, label="5% to 95%")
    stocks.sharex(flows)
    if labels := [label.replace("$", r"\$") for label in policy.instance.labels]:
        stocks.xaxis.set_major_formatter(
            lambda period, _: labels[int(period) - 1] if 1 <= period <= len(labels) else ""
        )
    stocks.set(xlabel="period", ylabel="stock at end of period")
