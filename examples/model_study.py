"""A cut of one's own on the shared machine, and demands that its policies have never seen."""

from typing import Any

import numpy as np

import suls
from examples.shared_machine import build


def best_of_flatter(
    state: np.ndarray, subproblems: list[Any], tries: int = 3
) -> list[suls.ReluCut]:
    """The LP's slopes are too steep for a model with set-ups. So try shares of them, too."""
    cuts = []
    for one in subproblems:
        of_lp = one.benders(state)
        slopes = [share * of_lp.left for share in np.linspace(1, 0, tries, endpoint=False)]
        lifted = [one.lift(of_lp._replace(left=own, right=own))[0] for own in slopes]
        cuts.append(max(lifted, key=lambda cut: cut.height))
    return cuts


def unseen(seed: int, **parameters: int) -> suls.Model:
    """The same machine, with 50 fresh demands in each stage after the first."""
    model, rng = build(seed, **parameters), np.random.default_rng([seed, 1])
    fresh = rng.integers(0, 21, (len(model.outcomes) - 1, 50, len(model.states))).tolist()
    return suls.Model(model.stage, model.states, [model.outcomes[0], *fresh])
