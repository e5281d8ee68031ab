"""θ ≥ L + (V(û) - L) (1 - Hamming(u, û)): exact at û, and no more than the floor L elsewhere."""

import numpy as np

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.engine import Engine
from suls.sddip.trial import OutcomeCuts, Trial


def make_cuts(engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts:
    floor, bits = engine.floor(trial.node), engine.code.bits_of(trial.state)

    def cut(value: float) -> Cut:
        rise = max(value - floor, 0.0)
        intercept = floor + rise * (1 - float(bits.sum()))
        return Cut(intercept, np.zeros(len(trial.state)), rise * (2 * bits - 1))

    values = engine.values(trial.node, trial.state)
    return OutcomeCuts(cut, [values], heights=values)
