"""A model's cost and each of its states, stage by stage."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from suls.arrays import Floats
from suls.models.model import Model
from suls.plots.looks import BLUE, GREEN, SCENARIOS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.gridspec import SubplotSpec

    from suls.models.policy.policy import ModelPolicy

MOST_STATES = 48
BANDS = {(5, 95): 0.15, (25, 75): 0.3}  # Percentiles, and how dark their band is.


def _grid(model: Model) -> tuple[int, int]:
    """The rows and columns of the states' panels."""
    count = min(len(model.states), MOST_STATES)
    columns = min(max(math.ceil(math.sqrt(count)), 1), 4)
    return math.ceil(count / columns), columns


def count_rows(model: Model) -> int:
    """Of full height. Panels side by side are less tall."""
    rows, columns = _grid(model)
    return 1 + math.ceil(rows / math.sqrt(columns))


def draw(
    figure: "Figure",
    place: "SubplotSpec",
    policy: "ModelPolicy",
    scenario: Sequence[Any] | None,
    seed: int,
) -> None:
    model = policy.model
    lines = policy.trace(SCENARIOS, seed=seed) if scenario is None else policy.follow(scenario)
    # The cost is the last of the frame's own columns, and the states follow it.
    first = 2 + (scenario is None)
    figures = lines.iloc[:, first : first + 1 + min(len(model.states), MOST_STATES)].to_numpy(float)
    cost, *levels = figures.reshape(-1, len(model.outcomes), figures.shape[1]).transpose(2, 0, 1)

    rows, columns = _grid(model)
    heights = [1, *[(count_rows(model) - 1) / max(rows, 1)] * rows]
    grid = place.subgridspec(1 + rows, columns, height_ratios=heights)
    costs = figure.add_subplot(grid[0, :])
    _draw_spread(costs, cost, BLUE, is_labelled=scenario is None)
    title = (
        f"Over {SCENARIOS} simulated scenarios" if scenario is None else "Along the given scenario"
    )
    if len(model.states) > MOST_STATES:
        title += f", with the first {MOST_STATES} of {len(model.states)} states"
    noun = "profit" if model.sense == "max" else "cost"
    costs.set(xlabel="stage", ylabel=f"{noun} of the stage", title=title)
    for number, (name, level) in enumerate(zip(model.states, levels, strict=False)):
        axes = figure.add_subplot(grid[1 + number // columns, number % columns], sharex=costs)
        _draw_spread(axes, level, GREEN, is_labelled=False)
        axes.set_title(f"state {name}".replace("$", r"\$"), fontsize="medium")
        axes.set_xlabel("end of stage" if number + columns >= len(levels) else "")


def _draw_spread(axes: "Axes", paths: Floats, colour: str, is_labelled: bool) -> None:
    """`paths` has a line for each scenario."""
    label = "median" if is_labelled else None
    axes.plot(np.median(paths, axis=0), "o-", color=colour, ms=3, label=label)
    for (low, high), darkness in BANDS.items() if len(paths) > 1 else ():
        label = f"{low}% to {high}%" if is_labelled else None
        ends = np.percentile(paths, [low, high], axis=0)
        axes.fill_between(
            range(paths.shape[1]), *ends, color=colour, alpha=darkness, lw=0, label=label
        )
