"""What the worker asks of a formulation, and what a formulation asks of a solver's model."""

from collections.abc import Callable
from typing import Protocol

from suls.arrays import Floats
from suls.extensive.bounds import Bounds
from suls.milp.solvers import Tolerances
from suls.paper.relaxation.rows import Rows

# Takes a proven bound, or -inf, and the production of a feasible plan if there is a new one.
Listener = Callable[[float, Floats | None], None]
Stocks = tuple[float, float]  # The initial one and the largest.


class Formulation(Protocol):
    """An extensive form, which offers each plan and bound to `bounds` as it finds them."""

    stock_levels: int

    def start(self, bounds: Bounds) -> None:
        """Find what needs no solver."""

    def solve(self, tolerances: Tolerances, deadline: float, bounds: Bounds) -> bool:
        """One attempt by the solver. Returns whether it finished."""


class WholeTree(Protocol):
    """The paper's model as a solver holds it, in the solver's units."""

    def solve_relaxation(self, seconds: float) -> tuple[float, Floats] | None:
        """The LP's optimum and its x, y, z and s, or None: an unfinished LP proves nothing."""

    def add(self, rows: Rows) -> None:
        """Add inequalities on x, y, z and s."""

    def solve_integer(self, seconds: float, listener: Listener) -> bool:
        """Branch and cut. Returns whether the solver finished."""
