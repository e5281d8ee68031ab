"""All that the SDDiP loop knows of an engine."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from suls.arrays import Floats
from suls.clock import Clock
from suls.policies.base import Policy
from suls.problem.cut import Cut, ReluCut


class Ascent(NamedTuple):
    """A subgradient method. A step is (V(û) - the latest dual value) / ‖û - z‖², after Polyak.

    If `doubled`, it is twice that, and from the best dual value so far. A step that reaches
    V(û) is averaged with the best one before it, which gets the weight `rejected`.
    """

    evaluations: int
    doubled: bool = False
    rejected: float = 0.0


class Engine(Protocol):
    """Solves integer subproblems. V is the value of subproblem (`macro`, `realization`).

    Every value returned is a proven lower bound, even if a clock cuts the solve short.
    """

    @property
    def effort(self) -> int:
        """The MILPs solved in this phase: a measure of work that is the same on any machine."""

    def start_phase_two(self, bits: int) -> None:
        """From now on stocks are whole, and are written in so many `bits`, if any."""

    def add_cut(self, macro: int, cut: Cut | ReluCut) -> None:
        """Add a cut to ψ, which bounds the cost after `macro`."""

    def leaving_stock(self, macro: int, realizations: Sequence[int], stock: float) -> float:
        """The stock left at the end of `macro`, given one realization for each of its stages."""

    def value(self, macro: int, realization: int, stock: float) -> float:
        """V(stock)."""

    def benders_intercept(self, macro: int, realization: int, slope: float) -> float:
        """The minimum of V(z) - slope · z over all entering stocks z."""

    def lagrangian_dual(
        self, macro: int, realization: int, stock: float, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        """Maximise min [V(z) - π · (z - û)] from π = `start`, û being the bits of `stock`.

        Returns the intercept min [V(z) - π · z] and the multipliers π of the best step.
        """

    def chord_slope(
        self, macro: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        """The least (V(z) - `height`) / |z - stock| over the whole z on one `side`: -1 or 1.

        `height` is what `value` gave. Under a clock, asking again could give a lower bound than
        that, and a slope from there would be false.
        """

    def policy(self, clock: Clock) -> Policy:
        """The policy that solves each subproblem with the present cuts, while `clock` runs."""
