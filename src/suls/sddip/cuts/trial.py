"""What every cut is made from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats
from suls.methods.cut import BinaryCode, Cut
from suls.sddip.engine import Ascent, Engine


class Trial(NamedTuple):
    """A node entered with a sampled state, and for each realization its LP's slopes there.

    `phase_two_iteration` counts from 1, and is 0 in Phase I; `iteration` counts both phases.
    """

    node: int
    state: Floats
    probability: Floats
    slopes: Floats
    phase_two_iteration: int = 0
    iteration: int = 0

    def mean(self, values: ArrayLike) -> float:
        # Not a dot product, whose rounding would depend on the BLAS library.
        return float((self.probability * np.asarray(values)).sum())

    def means(self, lines: ArrayLike) -> Floats:
        """Of a line for each realization. Each column is rounded as a single state's would be."""
        return np.array([self.mean(column) for column in np.transpose(lines)])

    def bit_duals(self, code: BinaryCode, choice: str) -> Floats:
        """The duals of the copy constraints z_k = û_k, with a line for each realization.

        Under the bounds 0 ≤ z_k ≤ 1 they are not unique. 2^k times the slope is one choice. A
        tight bound can carry a dual of the right sign in its place, which leaves it clipped to 0.
        """
        duals = self.slopes.take(code.owners, axis=1) * code.weights
        if choice == "clipped":
            is_set = code.bits_of(self.state) == 1
            return np.where(is_set, np.maximum(duals, 0.0), np.minimum(duals, 0.0))
        return duals

    def cut_on_bits(self, engine: Engine, choice: str, ascent: Ascent) -> Cut:
        """The mean cut of the best multipliers that `ascent` finds from this `choice` of duals."""
        intercepts, multipliers = zip(
            *(
                engine.lagrangian_dual(self.node, realization, self.state, start, ascent)
                for realization, start in enumerate(self.bit_duals(engine.code, choice))
            ),
            strict=True,
        )
        mean_multipliers = (self.probability[:, None] * np.array(multipliers)).sum(axis=0)
        return Cut(self.mean(intercepts), np.zeros(len(self.state)), mean_multipliers)
