"""A user's function as a family of inequalities.

Its rows enter the LPs alone, which give only slopes, and any slope makes a valid cut. So a wrong
inequality can weaken the lower bound, but cannot make it false.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from suls.errors import InputError
from suls.hooks import Hook, name_of
from suls.instance.inequality import Inequality
from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution


class OwnInequalities:
    """Speaks the user's units to the function. A unit of the grid measures `grid_unit` of them."""

    def __init__(self, function: Hook, grid_unit: float) -> None:
        self._function, self._grid_unit = function, grid_unit
        self._place = f"the inequality function {name_of(function)}"

    def __call__(self, solution: LpSolution) -> Rows:
        size, found = self._grid_unit / solution.unit, [Rows.empty()]
        for tree, demand in enumerate(solution.demand):
            x, y, stock = solution.split(tree)
            point = size * x, y.copy(), size * stock
            returned = self._function(solution.parent.copy(), size * demand, *point)
            found += [self._row(solution, tree, one, size) for one in self._listed(returned)]
        return reduce(Rows.join, found)

    def _listed(self, returned: Any) -> list[Inequality]:
        is_several = isinstance(returned, Iterable) and not isinstance(returned, Inequality | str)
        listed = [*returned] if is_several else [] if returned is None else [returned]
        for one in listed:
            if not isinstance(one, Inequality):
                kind = type(one).__name__
                raise InputError(f"{self._place} must return a list of suls.Inequality, not {kind}")
        return listed

    def _row(self, solution: LpSolution, tree: int, given: Inequality, size: float) -> Rows:
        """In the solver's units, and scaled so that its violation is an amount of stock."""
        nodes = len(solution.parent)
        try:
            x, y = (np.broadcast_to(np.asarray_chkfinite(c, float), nodes) for c in given[:2])
            stock, at_least = np.asarray_chkfinite(given[2:], float).reshape(2)
        except (TypeError, ValueError):
            raise InputError(
                f"{self._place} must give finite numbers: {nodes} each for x and y, and one each "
                "for stock and at_least"
            ) from None
        y, at_least = y / size, at_least / size
        typical_demand = max(float(solution.demand.mean()), solution.unit)
        norm = max(abs(x).max(), abs(stock)) or abs(y).max() / typical_demand
        if not norm and at_least > 0:
            raise self.left_no_solution()
        if not norm:
            return Rows.empty()
        return solution.if_violated(tree, x / norm, y / norm, stock / norm, at_least / norm)

    def left_no_solution(self) -> InputError:
        return InputError(
            f"{self._place} left an LP without a solution; each of its inequalities must hold for "
            "every feasible plan of the subtree, with any entering stock"
        )
