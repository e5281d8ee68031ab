"""A cut family of one's own: the highest line found below the expected value function."""

import numpy as np

import suls


def best_line(
    stock: float, stocks: np.ndarray, values: np.ndarray, probabilities: np.ndarray, tries: int = 50
) -> suls.ReluCut:
    """`values[r, i]` is realization r's value function at `stocks[i]`."""
    expected = probabilities @ values
    steps = np.diff(expected) / np.diff(stocks) if len(stocks) > 1 else np.zeros(1)
    slopes = np.quantile(steps, np.linspace(0, 1, tries))
    # Push a line of each slope up until it touches, and keep the highest at the trial stock.
    heights = (expected - np.outer(slopes, stocks - stock)).min(axis=1)
    best = heights.argmax()
    return suls.ReluCut(stock, heights[best], left=slopes[best], right=slopes[best])
