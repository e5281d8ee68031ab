"""What the engines of the paper's model share: one node for each macro-stage, and one state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.instance.policy import Policy
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.paper.grid import Grid
from suls.paper.relaxation.macro_stage_lps import MacroStageLps
from suls.paper.scale import choose_scale
from suls.sddip.engine import Rounds, Value, Visit
from suls.sddip.evaluation import Evaluation
from suls.sddip.trial import Relaxed, Trial


class LotSizingEngine(ABC):
    """Stocks, slopes and cuts are in the grid's units and the user's money.

    `lps` has the relaxations of each macro-stage but the first, or none if the method needs none.
    """

    def __init__(self, grid: Grid, groups: Sequence[range], lps: dict[int, MacroStageLps]) -> None:
        self.grid, self.groups, self.lps = grid, groups, lps
        self.scale = scale = choose_scale(grid)
        self.initial = np.array([grid.initial_stock])
        self.state_units, self.has_integers, self.is_profit = np.ones(1), True, False
        self.feasibility_cuts = 0
        self.code = BinaryCode([0], [grid.bits])
        unit = Cut(scale.money, np.array([scale.slope]), np.full(grid.bits, scale.money))
        self.pools = [CutPool(unit) for _ in range(len(groups) + 1)]

    @abstractmethod
    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit: ...

    @abstractmethod
    def value(self, node: int, realization: int, state: Floats) -> float: ...

    @abstractmethod
    def _chord_slope(
        self, node: int, realization: int, stock: float, height: float, side: int
    ) -> float:
        """The least (V(z) - `height`) / |z - stock| over the whole z on one `side`: -1 or 1.

        `height` is what `value` gave. Under a clock, asking again could give a lower bound than
        that, and a slope from there would be false.
        """

    @abstractmethod
    def policy(self, clock: Clock) -> Policy:
        """The policy that solves each subproblem with the present cuts, while `clock` runs."""

    @property
    def inequalities(self) -> int:
        return sum(lps.inequalities for lps in self.lps.values())

    def floor(self, node: int) -> float:
        return 0.0

    def probabilities(self, node: int) -> Floats:
        return self.grid.stages[self.groups[node][0]].probability

    def risk(self, node: int) -> None:
        return None

    def values(self, node: int, state: Floats) -> Floats:
        return np.array([self.value(node, r, state) for r in range(len(self.probabilities(node)))])

    def lower_bound(self) -> float:
        return self.scale.floor(self.value(0, 0, self.initial))

    def start_phase_two(self, on_bits: bool) -> None:
        for lps in self.lps.values() if on_bits else ():
            for relaxation in lps.relaxations:
                relaxation.start_phase_two(self.grid.bits)

    def relaxed_step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        return self.step(node, outcomes, state)

    def for_each(
        self, node: int, realizations: Sequence[int], function: Callable[[int], Value]
    ) -> list[Value]:
        return list(map(function, realizations))

    def relax(self, node: int, state: Floats, rounds: Rounds, is_lifted: bool) -> Relaxed:
        if node not in self.lps:
            return Relaxed(np.empty((0, 1)), *np.empty((3, 0)))
        return self.lps[node].relax(float(state[0]), self.pools[node + 1].linear, rounds)

    def relu_cuts(self, trial: Trial) -> list[BentCut]:
        """Their slopes are the largest that are valid. At an end of the stock's range, a line."""
        node, state = trial.node, trial.state
        stock, cuts = float(state[0]), []
        sides = [side for side in (-1, 1) if 0 <= stock + side <= self.grid.max_stock]
        heights = self.values(node, state).tolist()
        for realization, height in enumerate(heights):
            chords = [s * self._chord_slope(node, realization, stock, height, s) for s in sides]
            slopes = np.array(chords or [0.0])
            cuts.append(BentCut(state, height, slopes[:1], slopes[-1:]))
        return cuts

    def check_policy(self, iteration: int, lower_bound: float, clock: Clock) -> Evaluation:
        return Evaluation.exact(self.policy(clock).expected_cost())

    def weak_paths(self) -> list[list[Visit]]:
        return []

    def export(self) -> ArrayBundle:
        return {
            f"{node}/{index}/{name}": array
            for node, lps in self.lps.items()
            for index, relaxation in enumerate(lps.relaxations)
            for name, array in relaxation.export().items()
        }

    def restore(self, arrays: ArrayBundle) -> None:
        for node, lps in self.lps.items():
            for index, relaxation in enumerate(lps.relaxations):
                prefix = f"{node}/{index}/"
                own = [name for name in arrays if name.startswith(prefix)]
                relaxation.restore({name.removeprefix(prefix): arrays[name] for name in own})
