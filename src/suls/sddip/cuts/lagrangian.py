"""θ ≥ min_z [V(z) − π·z] + π·u, on the state's bits u.

π is the best that a subgradient method finds, starting from the LP's duals.
"""

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Ascent, Engine


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> Cut | None:
    counts_both = settings.lagrangian_count == "both_phases"
    iteration = trial.iteration if counts_both else trial.phase_two_iteration
    if iteration % settings.lagrangian_every:
        return None
    is_doubled = settings.lagrangian_step_rule == "doubled"
    ascent = Ascent(settings.lagrangian_steps, is_doubled, settings.lagrangian_rejected)
    return trial.cut_on_bits(engine, settings.bit_duals, ascent)
