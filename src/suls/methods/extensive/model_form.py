"""The extensive form of a user's model."""

from time import time
from typing import Any, NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.methods.extensive.bounds import Bounds
from suls.methods.settings import Settings
from suls.models.milp import Milp
from suls.models.solver import ArraySolver
from suls.problem.scale import Scale
from suls.solvers import Tolerances


class WholeModel(NamedTuple):
    """The tree's MILP, a bound that needs no solver, and the tolerance on its integers."""

    milp: Milp
    floor: float
    integrality: float


class ModelForm:
    stock_levels = 1

    def __init__(self, whole: WholeModel, scale: Scale, settings: Settings) -> None:
        self._whole, self._scale, self._solver = whole, scale, settings.solver

    def start(self, bounds: Bounds) -> None:
        bounds.offer_lower(self._whole.floor)

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        milp, in_money = self._whole.milp, self._scale.in_money
        solver = ArraySolver(self._solver, tolerances._replace(integrality=self._whole.integrality))

        def offer_plan(point: Floats) -> None:
            bounds.offer_plan(in_money((milp.cost * point).sum() + milp.constant), point)

        def on_bound(event: Any) -> None:
            bounds.offer_lower(in_money(event.data_out.mip_dual_bound + milp.constant))

        def on_plan(event: Any) -> None:
            if milp.fraction_in(point := np.array(event.data_out.mip_solution)) < 1e-11:
                offer_plan(np.where(milp.integer, point.round(), point))

        solver.highs.cbMipInterrupt.subscribe(on_bound)
        solver.highs.cbMipImprovingSolution.subscribe(on_plan)
        bounds.start_search()
        # The last plan may need rounding, so the solver must stop a little early.
        found = solver.solve(milp, 0.9 * (deadline - time()))
        bounds.offer_lower(in_money(found.bound))
        if found.point is not None:
            offer_plan(solver.made_whole(milp, found.point))
        return found.is_optimal
