"""A run's cuts below the true cost-to-go, like the supplement's Figure 2."""

from typing import TYPE_CHECKING

import numpy as np

from suls.errors import InputError
from suls.files import PathLike
from suls.instance.instance import Instance
from suls.methods.result import Result
from suls.paper.grid import Grid, make_grid
from suls.plots.looks import BLUE, SKY
from suls.plots.run import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POINTS, CUTS_DRAWN = 2000, 60


def require_cuts_after(macro_stage: int, count: int) -> None:
    """`count` is the number of macro-stages that have cuts: all but the last."""
    if not count:
        raise InputError("only a decomposition with two macro-stages or more has cuts to draw")
    if not 1 <= macro_stage <= count:
        raise InputError(f"there are cuts after macro-stages 1 to {count}, not {macro_stage}")


def require_paper_model(instance: object) -> Grid:
    if not isinstance(instance, Instance) or instance.features:
        raise InputError(
            "cuts are drawn against the true cost-to-go, which needs the paper's model; for "
            "a model of your own, policy.cost_to_go gives their height at any state"
        )
    return make_grid(instance)


def plot_cuts(result: Result, path: PathLike | None = None, *, macro_stage: int = 1) -> "Figure":
    """Draw the cuts on the cost after `macro_stage`, and save them if given a `path`.

    >>> result = suls.solve(suls.generate(stages=4, realizations=3), "SDDiP-ReLU")
    >>> suls.plot_cuts(result, "cuts.png", macro_stage=2).axes[0].get_title()
    'SDDiP-ReLU, G=1: the cost after macro-stage 2'
    """
    from matplotlib.figure import Figure

    from suls.paper.dp.recursion import sweep

    if result.fingerprint:
        require_paper_model(None)
    require_cuts_after(macro_stage, len(result.cuts))
    assert result.policy
    assert result.G
    grid = require_paper_model(result.policy.instance)
    grid.require_sweep()
    later = grid.stages[macro_stage * result.G :]
    truth = later[0].probability @ np.array(sweep(later, np.zeros(grid.max_stock + 1)).values)

    # Nobody produces for a stock that is worse to have than none.
    useful = int((truth <= truth[0]).nonzero()[0][-1])
    cuts = result.cuts[macro_stage - 1]
    last = max(useful, later[0].demand.sum(axis=1).max(), grid.initial_stock, 1)
    units = np.unique(np.linspace(0, min(last, grid.max_stock), POINTS).round())
    stocks, truth = grid.unit.quantity(units), truth[units.astype(np.int64)]
    figure = Figure(figsize=(7.5, 5.2), layout="constrained")
    costs, gaps = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    highest, count = np.zeros(len(units)), len(cuts.linear) + len(cuts.relu)
    drawn = set(np.linspace(0, count - 1, CUTS_DRAWN).round().tolist())
    for index, heights in enumerate(cuts.heights(units)):
        highest = np.maximum(highest, heights)
        if index in drawn:
            label = None if index else f"{len(drawn)} of {count:,} cuts"
            costs.plot(stocks, heights, color=SKY, lw=0.4, alpha=0.5, label=label)
    costs.plot(stocks, highest, color=BLUE, lw=1.2, label="the highest cut")
    costs.plot(stocks, truth, color="black", lw=1.2, ls="--", label="true cost-to-go")
    margin = 0.1 * float(truth.max()) or 1.0
    costs.set(
        title=f"{result.method}, G={result.G}: the cost after macro-stage {macro_stage}",
        ylabel="expected cost",
        ylim=(max(float(truth.min()) - 3 * margin, 0), float(truth.max()) + margin),
    )
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    gaps.fill_between(stocks, truth - highest, color=BLUE, alpha=0.5, lw=0)
    gaps.set(xlabel="leaving stock", ylabel="shortfall", ylim=(0, None))
    for panel in (costs, gaps):
        panel.spines[["top", "right"]].set_visible(False)
        panel.margins(x=0)
    if path is not None:
        save_figure(figure, path)
    return figure
