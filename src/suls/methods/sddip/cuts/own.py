"""A user's function as a family. Each cut is checked, so the lower bound stays proven."""

from collections.abc import Callable
from typing import Any

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.methods.sddip.cuts.trial import Trial
from suls.methods.settings import Settings
from suls.problem.cut import ReluCut
from suls.problem.grid import Grid

# From the trial stock, all stocks, V at each with a line for each realization, and probabilities.
CutFunction = Callable[[float, Floats, Floats, Floats], ReluCut | None]
# A cut may pass V by this share of V's largest value, and is then lowered by its excess.
ROUNDING = 1e-9


class OwnFamily:
    """Speaks the user's units to the function, and the grid's to the loop."""

    def __init__(self, function: CutFunction, grid: Grid) -> None:
        self._function, self._unit = function, float(grid.unit)
        self._stocks = grid.unit.quantity(np.arange(grid.max_stock + 1.0))

    def make_cut(self, engine: Any, trial: Trial, settings: Settings) -> ReluCut | None:
        stocks, values = self._stocks, engine.value_functions(trial.macro)
        expected = (trial.probability[:, None] * values).sum(axis=0)
        stock = float(stocks[int(trial.stock)])
        cut = self._function(stock, stocks.copy(), values, trial.probability.copy())
        if cut is None:
            return None

        name = getattr(getattr(self._function, "func", self._function), "__name__", "")
        place = (
            f"the cut function {name} (after macro-stage {trial.macro}, trial stock {stock:.12g})"
        )
        if not isinstance(cut, ReluCut):
            raise InputError(f"{place} must return a suls.ReluCut, not {type(cut).__name__}")
        try:
            cut = ReluCut(*map(float, np.asarray_chkfinite(cut, np.float64)))
        except (TypeError, ValueError):
            raise InputError(f"{place} must give four finite numbers, not {cut}") from None
        excess = cut.at(stocks) - expected
        worst = excess.argmax()
        if not excess[worst] <= ROUNDING * expected.max():
            raise InputError(
                f"{place} gave an invalid cut: at stock {stocks[worst]:.12g} it passes the "
                f"expected value function, {expected[worst]:.10g}, by {excess[worst]:.4g}"
            )
        height, unit = cut.height - max(float(excess[worst]), 0.0), self._unit
        return ReluCut(cut.stock / unit, height, cut.left * unit, cut.right * unit)
