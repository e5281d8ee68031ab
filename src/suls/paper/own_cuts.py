"""A user's function as a family. Each cut is checked, so the lower bound stays proven."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.hooks import asked_for, name_of
from suls.methods.cut import BentCut, Cut, ReluCut
from suls.paper.grid import Grid
from suls.sddip.trial import Trial

# From the trial stock, all stocks, V at each with a line for each realization, and probabilities.
CutFunction = Callable[..., ReluCut | Iterable[ReluCut] | None]
EXTRAS = ("slopes", "iteration")
# A cut may pass V by this share of V's largest value, and is then lowered by its excess.
ROUNDING = 1e-9


class OwnFamily:
    """Speaks the user's units to the function, and the grid's to the loop."""

    def __init__(self, function: CutFunction, grid: Grid) -> None:
        self._function, self._unit = function, float(grid.unit)
        self._stocks = grid.unit.quantity(np.arange(grid.max_stock + 1.0))
        self._extras = asked_for(function, EXTRAS, after=4)
        self.wants_slopes = "slopes" in self._extras

    def __call__(self, engine: Any, trial: Trial) -> list[Cut | BentCut]:
        stocks, values = self._stocks, engine.value_functions(trial.node)
        expected = (trial.probability[:, None] * values).sum(axis=0)
        stock = float(stocks[int(trial.state.item())])
        offered = {"slopes": trial.slopes.ravel() / self._unit, "iteration": trial.iteration}
        extras = {name: offered[name] for name in self._extras}
        returned = self._function(stock, stocks.copy(), values, trial.probability.copy(), **extras)

        place = (
            f"the cut function {name_of(self._function)} (after macro-stage {trial.node}, "
            f"trial stock {stock:.12g})"
        )
        checked = [self._checked(cut, expected, place) for cut in _listed(returned, place)]
        return [self._for_the_loop(cut, engine.code.size) for cut in checked]

    def _checked(self, cut: ReluCut, expected: Floats, place: str) -> ReluCut:
        try:
            cut = ReluCut(*map(float, np.asarray_chkfinite(cut, np.float64)))
        except (TypeError, ValueError):
            raise InputError(f"{place} must give four finite numbers, not {cut}") from None
        excess = cut.at(self._stocks) - expected
        worst = excess.argmax()
        if not excess[worst] <= ROUNDING * expected.max():
            raise InputError(
                f"{place} gave an invalid cut: at stock {self._stocks[worst]:.12g} it passes the "
                f"expected value function, {expected[worst]:.10g}, by {excess[worst]:.4g}"
            )
        return cut._replace(height=cut.height - max(float(excess[worst]), 0.0))

    def _for_the_loop(self, cut: ReluCut, bits: int) -> Cut | BentCut:
        """An LP can hold a line, and must if its slopes are to reflect the cuts so far."""
        unit = self._unit
        bent = BentCut.from_array(
            np.array([cut.stock / unit, cut.height, cut.left * unit, cut.right * unit])
        )
        if self.wants_slopes and cut.left == cut.right:
            return Cut(cut.height - cut.left * cut.stock, bent.left, np.zeros(bits))
        return bent


def _listed(returned: object, place: str) -> list[ReluCut]:
    is_several = isinstance(returned, Iterable) and not isinstance(returned, ReluCut | str)
    cuts = [cut for cut in (returned if is_several else [returned]) if cut is not None]  # type: ignore[attr-defined]
    for cut in cuts:
        if not isinstance(cut, ReluCut):
            kind = type(returned if isinstance(cut, int | float) else cut).__name__
            raise InputError(f"{place} must return a suls.ReluCut or a list of them, not {kind}")
    return cuts
