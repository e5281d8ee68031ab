"""θ ≥ V(x̂) + a · max(x − x̂, 0) + b · max(x̂ − x, 0), after Deng and Xie (2024).

It is exact at the trial state x̂, and needs no bits.
"""

from suls.methods.cut import BentCut
from suls.methods.settings import Settings
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Engine


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> BentCut | None:
    if not (cuts := engine.relu_cuts(trial.node, trial.state)):
        return None
    _, heights, left, right = zip(*cuts, strict=True)
    return BentCut(trial.state, trial.mean(heights), trial.means(left), trial.means(right))
