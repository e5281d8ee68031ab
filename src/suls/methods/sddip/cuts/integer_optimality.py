"""θ ≥ Q(û) (1 - Hamming(u, û)): exact at û, and void everywhere else."""

from suls.engines.protocol import Engine
from suls.methods.sddip.cuts.trial import Trial
from suls.methods.settings import Settings
from suls.problem.cut import Cut, binary_expansion


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> Cut:
    realizations = range(len(trial.probability))
    value = trial.mean([engine.value(trial.macro, r, trial.stock) for r in realizations])
    state = binary_expansion(trial.stock, trial.bits)
    return Cut(value * (1 - float(state.sum())), 0.0, value * (2 * state - 1))
