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
    return with_lifted(~trial.relaxed.is_exact, engine, trial)


def with_lifted(is_lifted: np.ndarray, engine: Engine, trial: Trial) -> OutcomeCuts:
    """The LPs' cuts, of which some are moved to where they touch V."""
    slopes = trial.slopes
    intercepts = trial.relaxed.values - (slopes * trial.state).sum(axis=1)
    intercepts[is_lifted] = engine.for_each(
        trial.node,
        np.flatnonzero(is_lifted).tolist(),
        lambda realization: engine.benders_intercept(trial.node, realization, slopes[realization]),
    )
    return OutcomeCuts(Cut, [intercepts, slopes, np.zeros((len(slopes), engine.code.size))])
