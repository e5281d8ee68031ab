"""Cuts on the state's bits, from multipliers of the copy constraints z_k = û_k."""

import numpy as np

from suls.arrays import Floats
from suls.methods.cut import BinaryCode, Cut
from suls.sddip.engine import Ascent, Engine
from suls.sddip.trial import OutcomeCuts, Trial


def bit_duals(trial: Trial, code: BinaryCode, choice: str) -> Floats:
    """The LPs' duals of those constraints, with a line for each realization.

    Under the bounds 0 ≤ z_k ≤ 1 they are not unique. 2^k times the slope is one choice. A tight
    bound can carry a dual of the right sign in its place, which leaves it clipped to 0.
    """
    duals = trial.slopes.take(code.owners, axis=1) * code.weights
    if choice == "clipped":
        is_set = code.bits_of(trial.state) == 1
        return np.where(is_set, np.maximum(duals, 0.0), np.minimum(duals, 0.0))
    return duals


def cuts_on_bits(engine: Engine, trial: Trial, choice: str, ascent: Ascent) -> OutcomeCuts:
    """Those of the best multipliers that `ascent` finds from this `choice` of duals."""
    starts = bit_duals(trial, engine.code, choice)

    def cut(realization: int) -> Cut:
        intercept, multipliers = engine.lagrangian_dual(
            trial.node, realization, trial.state, starts[realization], ascent
        )
        return Cut(intercept, np.zeros(len(trial.state)), multipliers)

    return OutcomeCuts.of(engine.for_each(trial.node, trial.realizations, cut))
