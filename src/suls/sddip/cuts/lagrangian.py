"""θ ≥ min_z [V(z) − π·z] + π·u, on the state's bits u.

π is the best that a subgradient method finds, starting from the LP's duals.
"""

from suls.methods.settings import Settings
from suls.sddip.cuts import _bits
from suls.sddip.engine import Ascent, Engine
from suls.sddip.trial import OutcomeCuts, Trial


def make_cuts(engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts | None:
    counts_both = settings.lagrangian_count == "both_phases"
    iteration = trial.iteration if counts_both else trial.phase_two_iteration
    if iteration % settings.lagrangian_every:
        return None
    is_doubled = settings.lagrangian_step_rule == "doubled"
    ascent = Ascent(settings.lagrangian_steps, is_doubled, settings.lagrangian_rejected)
    return _bits.cuts_on_bits(engine, trial, settings.bit_duals, ascent)
