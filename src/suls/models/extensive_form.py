"""What the worker gets of a model's whole tree. This file does not import Pyomo."""

from collections.abc import Callable
from dataclasses import dataclass
from time import time
from typing import Self

from suls.arrays import Floats
from suls.extensive.bounds import Bounds
from suls.milp.milp import Milp
from suls.milp.solvers import Tolerances, backend_of, in_money
from suls.milp.warm import WarmModel


@dataclass
class ModelForm:
    """A cost of 1 in `milp` stands for `money`. `floor` is a bound that needs no solver."""

    milp: Milp
    floor: float
    money: float
    solver: str
    stock_levels = 1

    def load(self) -> Callable[[], Self]:
        backend_of(self.solver)
        return lambda: self

    def start(self, bounds: Bounds) -> None:
        bounds.offer_lower(in_money(self.floor, self.money))

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        def offer(bound: float, point: Floats | None) -> None:
            bounds.offer_lower(in_money(bound, self.money))
            if point is not None:
                bounds.offer_plan(in_money(self.milp.cost_of(point), self.money), point)

        bounds.start_search()
        # The last plan may need rounding, so the solver must stop a little early.
        found = WarmModel(self.solver, tolerances).solve(
            self.milp, 0.9 * (deadline - time()), offer
        )
        offer(found.bound, found.point)
        return found.is_optimal
