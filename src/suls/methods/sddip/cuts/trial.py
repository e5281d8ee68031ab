"""What every cut is made from."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.engines.protocol import Ascent, Engine
from suls.problem.cut import Cut, binary_expansion


class Trial(NamedTuple):
    """A macro-stage entered with a sampled stock, and the slopes of its LP relaxations there.

    `phase_two_iteration` counts from 1, and is 0 in Phase I; `iteration` counts both phases.
    """

    macro: int
    stock: float
    probability: Floats
    slopes: Floats
    bits: int
    phase_two_iteration: int = 0
    max_stock: int = 0
    iteration: int = 0

    def mean(self, values: list[float] | Floats) -> float:
        # Not a dot product, whose rounding would depend on the BLAS library.
        return float((self.probability * values).sum())

    def bit_duals(self, choice: str) -> Floats:
        """The duals of the copy constraints z_k = û_k, with a line for each realization.

        Under the bounds 0 ≤ z_k ≤ 1 they are not unique. 2^k times the slope is one choice. A
        tight bound can carry a dual of the right sign in its place, which leaves it clipped to 0.
        """
        duals = self.slopes[:, None] * 2.0 ** np.arange(self.bits)
        if choice == "clipped":
            is_set = binary_expansion(self.stock, self.bits) == 1
            return np.where(is_set, np.maximum(duals, 0.0), np.minimum(duals, 0.0))
        return duals

    def cut_on_bits(self, engine: Engine, starts: Floats, ascent: Ascent) -> Cut:
        """The mean cut of the best multipliers that `ascent` finds from `starts`."""
        intercepts, multipliers = zip(
            *(
                engine.lagrangian_dual(self.macro, realization, self.stock, start, ascent)
                for realization, start in enumerate(starts)
            ),
            strict=True,
        )
        mean_multipliers = (self.probability[:, None] * np.array(multipliers)).sum(axis=0)
        return Cut(self.mean(list(intercepts)), 0.0, mean_multipliers)
