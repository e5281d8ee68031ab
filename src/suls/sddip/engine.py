"""All that the SDDiP loop knows of a model, and of what solves its subproblems."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.methods.risk import CVaR
from suls.sddip.evaluation import Evaluation
from suls.sddip.trial import Relaxed, Trial

# For each round of separation, the names of the families of inequalities that it looks for.
Rounds = Sequence[Sequence[str]]
# A node, and the state that it is entered with.
Visit = tuple[int, Floats]
Value = TypeVar("Value")


class StateExcluded(Exception):
    """A node has no plan from some state, and the engine has added a feasibility cut against it."""


class Ascent(NamedTuple):
    """A subgradient method. A step is (V(û) - the latest dual value) / ‖û - z‖², after Polyak.

    If `doubled`, it is twice that, and from the best dual value so far. A step that reaches
    V(û) is averaged with the best one before it, which gets the weight `rejected`.
    """

    evaluations: int
    doubled: bool = False
    rejected: float = 0.0


class Engine(Protocol):
    """A node is a macro-stage in one state of a Markov chain, and the first is numbered 0.

    V is the value of a node's subproblem in one of its realizations, given the entering state.
    Every value returned is a proven lower bound, even if the run's clock cuts the solve short.
    A method that enters a node with a state may raise `StateExcluded`.
    """

    groups: Sequence[range]  # The stages of each macro-stage.
    initial: Floats
    state_units: Floats  # What its 1 stands for in each state of a saved run or a result.
    has_integers: bool
    is_profit: bool  # Whether its costs are the negative of what the user's model maximises.
    code: BinaryCode
    pools: Sequence[CutPool]  # By node. A last one stands for the end, and stays empty.

    @property
    def effort(self) -> float:
        """The solvers' work so far, in a measure that is the same on any machine."""

    @property
    def inequalities(self) -> int:
        """How many valid inequalities its subproblems hold."""

    @property
    def feasibility_cuts(self) -> int:
        """How many it has made."""

    def floor(self, node: int) -> float:
        """A bound on the expected cost from `node` on, whatever the state."""

    def probabilities(self, node: int) -> Floats:
        """Of the node's realizations."""

    def risk(self, node: int) -> CVaR | None:
        """What takes the place of the expectation over the node's realizations, if anything."""

    def lower_bound(self) -> float:
        """The expected V of the first node, at the initial state."""

    def start_phase_two(self, on_bits: bool) -> None:
        """From now on cuts may be bent, or depend on the state's bits."""

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        """Add a cut to ψ, which bounds the expected cost from `node` on."""

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        """Where the subproblem's plan leads, given an outcome for each stage of the node."""

    def relaxed_step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        """The same for its LP's plan, as far as the engine can enter a node with such a state."""

    def for_each(
        self, node: int, realizations: Sequence[int], function: Callable[[int], Value]
    ) -> list[Value]:
        """The `function` of each, which keeps to that realization. Threads may share them."""

    def values(self, node: int, state: Floats) -> Floats:
        """V(state) in each realization."""

    def relax(self, node: int, state: Floats, rounds: Rounds, is_lifted: bool) -> Relaxed:
        """Solve the LP relaxations at `state`, strengthened by Algorithm 1.

        Only if their cut `is_lifted` does it pay to know which of them are exact.
        """

    def benders_intercept(self, node: int, realization: int, slopes: Floats) -> float:
        """The minimum of V(z) - slopes · z over all entering states z."""

    def lagrangian_dual(
        self, node: int, realization: int, state: Floats, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        """Maximise min [V(z) - π · (z - û)] from π = `start`, û being the bits of `state`.

        Returns the intercept min [V(z) - π · z] and the multipliers π of the best step.
        """

    def relu_cuts(self, trial: Trial) -> list[BentCut]:
        """For each realization, a cut that touches V at the trial state. None if ψ does so."""

    def check_policy(self, iteration: int, lower_bound: float, clock: Clock) -> Evaluation:
        """The cost of the policy that the run would return now, if that is worth its work."""

    def weak_paths(self) -> list[list[Visit]]:
        """Paths to the states where that policy costs more than ψ says, if the engine can tell."""

    def export(self) -> ArrayBundle:
        """What a resumed run needs besides the cuts."""

    def restore(self, arrays: ArrayBundle) -> None: ...
