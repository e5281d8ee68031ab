"""θ ≥ min_z [V(z) − π z] + π s, with π the LP's dual of the copy constraint.

That is Benders' cut, lifted until it touches the integer subproblem's value function V.
"""

import numpy as np

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts import _bits
from suls.sddip.engine import Ascent, Engine
from suls.sddip.trial import OutcomeCuts, Trial


def make_cuts(engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts:
    if trial.phase_two_iteration and settings.bit_duals != "proportional":
        return _bits.cuts_on_bits(engine, trial, settings.bit_duals, Ascent(evaluations=1))
    # Proportional duals of the bits give the very cut of Phase I.
    slopes, values, is_exact = trial.relaxed
    intercepts = values - (slopes * trial.state).sum(axis=1)
    for realization in np.flatnonzero(~is_exact).tolist():
        intercepts[realization] = engine.benders_intercept(
            trial.node, realization, slopes[realization]
        )
    return OutcomeCuts(Cut, [intercepts, slopes, np.zeros((len(slopes), engine.code.size))])
