"""θ ≥ min_z [V(z) − π z] + π s, with π the LP's dual of the copy constraint.

That is Benders' cut, lifted until it touches the integer subproblem's value function V.
"""

import numpy as np

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Ascent, Engine


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> Cut:
    if trial.phase_two_iteration and settings.bit_duals != "proportional":
        return trial.cut_on_bits(engine, settings.bit_duals, Ascent(evaluations=1))
    # Proportional duals of the bits give the very cut of Phase I.
    intercepts = [
        engine.benders_intercept(trial.node, realization, slopes)
        for realization, slopes in enumerate(trial.slopes)
    ]
    return Cut(trial.mean(intercepts), trial.means(trial.slopes), np.zeros(engine.code.size))
