"""What every cut is made from, and how the cuts of a node's realizations become one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats
from suls.methods.cut import BentCut, BinaryCode, Cut
from suls.methods.risk import CVaR, worst_weights


class Relaxed(NamedTuple):
    """A node's LP relaxations at a state, with a line or a number for each realization.

    Where an LP `is_proven`, its value and slopes make a valid cut. Where it also `is_exact`, its
    solution is the MILP's, and so that cut touches V.
    """

    slopes: Floats
    values: Floats
    is_proven: np.ndarray
    is_exact: np.ndarray


class Trial(NamedTuple):
    """A node entered with a sampled state.

    `phase_two_iteration` counts from 1, and is 0 in Phase I; `iteration` counts both phases.
    """

    node: int
    state: Floats
    probability: Floats
    relaxed: Relaxed
    phase_two_iteration: int = 0
    iteration: int = 0
    risk: CVaR | None = None

    @property
    def slopes(self) -> Floats:
        return self.relaxed.slopes

    @property
    def realizations(self) -> range:
        return range(len(self.probability))


class OutcomeCuts(NamedTuple):
    """A cut for each realization: `make` takes its line of each of the `parts`.

    The cut is linear in those numbers, so weighting them weights the cuts. They give their
    `heights` at the trial state unless they are of the kind `Cut`, and linear throughout.
    """

    make: Callable[..., Cut | BentCut]
    parts: Sequence[ArrayLike]
    heights: ArrayLike | None = None

    @classmethod
    def of(cls, cuts: Sequence[Cut]) -> "OutcomeCuts":
        return cls(Cut, list(zip(*cuts, strict=True)))

    def combined(self, trial: Trial, code: BinaryCode) -> Cut | BentCut:
        """Their mean. Under a risk, it takes the weights that are the worst at the trial state."""
        weights = trial.probability
        if trial.risk:
            weights = worst_weights(trial.risk, weights, self._heights(trial.state, code))
        return self.make(*(weighted(part, weights) for part in self.parts))

    def _heights(self, state: Floats, code: BinaryCode) -> Floats:
        if self.heights is not None:
            return np.asarray(self.heights, np.float64)
        parts = zip(*map(np.asarray, self.parts), strict=True)
        return np.array([Cut(*own).at(state, code) for own in parts])


def weighted(lines: ArrayLike, weights: Floats) -> Floats:
    """Σ weight · line. Not a matrix product, whose rounding would depend on the BLAS library."""
    array = np.asarray(lines, np.float64)
    total: Floats = (weights.reshape(-1, *[1] * (array.ndim - 1)) * array).sum(axis=0)
    return total
