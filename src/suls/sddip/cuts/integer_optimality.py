"""θ ≥ L + (Q(û) - L) (1 - Hamming(u, û)): exact at û, and no more than the floor L elsewhere."""

import numpy as np

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Engine


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> Cut:
    realizations, floor = range(len(trial.probability)), engine.floor(trial.node)
    value = trial.mean([engine.value(trial.node, r, trial.state) for r in realizations])
    rise, bits = max(value - floor, 0.0), engine.code.bits_of(trial.state)
    intercept = floor + rise * (1 - float(bits.sum()))
    return Cut(intercept, np.zeros(len(trial.state)), rise * (2 * bits - 1))
