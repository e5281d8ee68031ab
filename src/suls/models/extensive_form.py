"""The extensive form of a user's model."""

from time import time
from typing import NamedTuple

from suls.arrays import Floats
from suls.extensive.bounds import Bounds
from suls.instance.scale import Scale
from suls.methods.settings import Settings
from suls.milp.milp import Milp
from suls.milp.solvers import Tolerances
from suls.milp.warm import ArraySolver


class WholeModel(NamedTuple):
    """The tree's MILP, and a bound that needs no solver."""

    milp: Milp
    floor: float


class ModelForm:
    stock_levels = 1

    def __init__(self, whole: WholeModel, scale: Scale, settings: Settings) -> None:
        self._whole, self._scale, self._solver = whole, scale, settings.solver

    def start(self, bounds: Bounds) -> None:
        bounds.offer_lower(self._whole.floor)

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        milp, in_money = self._whole.milp, self._scale.in_money

        def offer(bound: float, point: Floats | None) -> None:
            bounds.offer_lower(in_money(bound))
            if point is not None:
                bounds.offer_plan(in_money(milp.cost_of(point)), point)

        bounds.start_search()
        # The last plan may need rounding, so the solver must stop a little early.
        found = ArraySolver(self._solver, tolerances).solve(milp, 0.9 * (deadline - time()), offer)
        offer(found.bound, found.point)
        return found.is_optimal
