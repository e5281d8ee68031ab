"""Two published cuts, written as a hook: one in every iteration, and one in every few."""

import numpy as np

import suls


def benders_and_relu(
    stock: float,
    stocks: np.ndarray,
    values: np.ndarray,
    probabilities: np.ndarray,
    slopes: np.ndarray,
    iteration: int,
    relu_every: int = 1,
) -> list[suls.ReluCut]:
    """`values[r, i]` is realization r's value function at `stocks[i]`, and `slopes[r]` its LP's."""
    # The strengthened Benders' cut lifts a line of each LP's slope until it touches.
    heights = (values - np.outer(slopes, stocks - stock)).min(axis=1)
    slope = probabilities @ slopes
    cuts = [suls.ReluCut(stock, probabilities @ heights, left=slope, right=slope)]
    if iteration % relu_every == 0:
        # The ReLU cut is exact at the trial stock, and as flat on each side as stays valid.
        expected = probabilities @ values
        height = expected[stocks == stock][0]
        is_other = stocks != stock
        chords = (expected[is_other] - height) / (stocks[is_other] - stock)
        is_left = stocks[is_other] < stock
        left, right = chords[is_left].max(initial=-1e9), chords[~is_left].min(initial=1e9)
        cuts.append(suls.ReluCut(stock, height, left, right))
    return cuts
