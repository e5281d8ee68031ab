"""θ ≥ LP(x̂) + π · (x − x̂), with π the LP's dual of the copy constraint: the cut of textbook SDDP.

It takes no MILP, unless an LP holds an inequality that is not proven. That gives only the slopes.
"""

from suls.methods.settings import Settings
from suls.sddip.cuts.strengthened_benders import with_lifted
from suls.sddip.engine import Engine
from suls.sddip.trial import OutcomeCuts, Trial


def make_cuts(engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts:
    return with_lifted(~trial.relaxed.is_proven, engine, trial)
