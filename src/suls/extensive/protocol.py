"""What the worker asks of a model's extensive form."""

from collections.abc import Callable
from typing import Protocol

from suls.extensive.bounds import Bounds
from suls.milp.solvers import Tolerances


class Formulation(Protocol):
    """An extensive form, which offers each plan and bound to `bounds` as it finds them."""

    stock_levels: int  # How finely its integers must be resolved; see `Tolerances.choose`.

    def start(self, bounds: Bounds) -> None:
        """Find what needs no solver."""

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        """One attempt by the solver. Returns whether it finished."""


# It is sent to the worker, and there imports all that the form needs, before the clock starts.
# What it returns builds the form, on the clock.
Loader = Callable[[], Callable[[], Formulation]]
