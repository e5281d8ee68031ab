"""θ ≥ V(x̂) + a · max(x − x̂, 0) + b · max(x̂ − x, 0), after Deng and Xie (2024).

It is exact at the trial state x̂, and needs no bits.
"""

from functools import partial

from suls.methods.cut import BentCut
from suls.methods.settings import Settings
from suls.sddip.engine import Engine
from suls.sddip.trial import OutcomeCuts, Trial


def make_cuts(engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts | None:
    if not (cuts := engine.relu_cuts(trial)):
        return None
    _, heights, left, right = zip(*cuts, strict=True)
    return OutcomeCuts(partial(BentCut, trial.state), [heights, left, right], heights)
