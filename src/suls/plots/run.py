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

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart in every common kind of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9"
PINK = "#CC79A7"
CREATOR = "suls, with Matplotlib"
# A figure names its maker, so that a command knows its own, and has no date, so that it repeats.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": CREATOR},
    "svg": {"Creator": CREATOR, "Date": None},
    "pdf": {"Creator": CREATOR, "CreationDate": None},
}
SCENARIOS = 200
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
    panels = 3 if has_iterations else 2
    figure = Figure(figsize=(7.5, 2.6 * panels), layout="constrained")
    axes = figure.subplots(panels)
    if has_iterations:
        _draw_convergence(axes[0], result)
    draw = _draw_plan if isinstance(result.policy, Policy) else _draw_states
    draw(axes[-2], axes[-1], result.policy, scenario, seed)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if path is not None:
        save_figure(figure, path)
    return figure


def _draw_convergence(axes: "Axes", result: Result) -> None:
    iterations = [entry.iteration for entry in result.history]
    bounds = [entry.lower_bound for entry in result.history]
    marker = "o" if len(bounds) == 1 else ""
    axes.step(iterations, bounds, where="post", color=BLUE, marker=marker, label="lower bound")
    if result.policy_cost is not None:
        axes.axhline(result.policy_cost, color=RED, linestyle="--", label="final plan's cost")
    switch = next((entry.iteration for entry in result.history if entry.phase == 2), 1)
    if switch > 1:
        axes.axvline(switch, color="grey", linestyle=":", label="Phase II starts")
    axes.set(xlabel="iteration", ylabel="expected cost", title=f"{result.method}, G={result.G}")


def _draw_states(costs: "Axes", states: "Axes", policy: Any, scenario: Any, seed: int) -> None:
    """For a user's model: each stage's cost, and the first few states that it leaves."""
    is_given, names = scenario is not None, list(policy.model.model.states)
    scenarios = (
        [policy.model.model.locate(scenario)] if is_given else policy.draw(SCENARIOS, seed).tolist()
    )
    leaving = slice(len(names), 2 * len(names))
    paths = [[[cost, *values[leaving]] for values, cost in policy.along(s)] for s in scenarios]
    cost, *levels = np.mean(paths, axis=0).T
    costs.bar(range(len(cost)), cost, color=SKY, label="cost")
    title = (
        "Along the given scenario" if is_given else f"Means over {SCENARIOS} simulated scenarios"
    )
    costs.set(ylabel="cost of the stage", title=title)
    for name, level in zip(names[:10], levels, strict=False):
        states.plot(level, "o-", ms=4, label=" " + str(name).replace("$", r"\$"))
    states.sharex(costs)
    states.set(xlabel="stage", ylabel="state at end of stage")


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
