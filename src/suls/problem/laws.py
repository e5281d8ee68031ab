"""Normal and Poisson demand, as chances of whole multiples of a unit."""

import math
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats

# Tails past so many deviations hold a billionth of the chance, which goes to their last outcome.
DEVIATIONS = 6


class Law(NamedTuple):
    """A period's possible demands, in rising order, and their chances."""

    demand: Floats
    chance: Floats

    @property
    def mean(self) -> float:
        return float(self.demand @ self.chance)


def outcomes(mean: float, deviation: float, is_poisson: bool, unit: float) -> range:
    """The multiples of `unit` that a demand can be. Empty where it is certain."""
    spread = math.sqrt(mean) if is_poisson else deviation
    if not spread > 0:
        return range(0)
    skew = 10 * is_poisson  # Poisson's upper tail is the heavier, above all for a small mean.
    low = max(math.floor((mean - DEVIATIONS * spread) / unit), 0)
    high = math.ceil((mean + DEVIATIONS * spread + skew) / unit)
    way_out = "count demand in a coarser unit (--stock-unit)"
    limits.require(high - low + 1, limits.OUTCOMES, "outcomes of one demand", way_out)
    return range(low, high + 1)


def make_law(mean: float, deviation: float, is_poisson: bool, unit: float) -> Law:
    """A normal demand goes to the nearest multiple of `unit`, and a Poisson count to the next."""
    steps = outcomes(mean, deviation, is_poisson, unit)
    if not steps:
        return Law(np.array([mean]), np.ones(1))
    if is_poisson:
        counts = np.array(outcomes(mean, 0.0, True, 1.0))
        logs = counts * math.log(mean) - mean - np.array([math.lgamma(k + 1) for k in counts])
        places = np.clip(np.ceil(counts / unit - 1e-9).astype(int) - steps[0], 0, len(steps) - 1)
        chance = np.bincount(places, np.exp(logs), len(steps))
    else:
        edges = ((step + 0.5) * unit for step in steps[:-1])
        below = [math.erfc((mean - edge) / deviation / math.sqrt(2)) / 2 for edge in edges]
        chance = np.diff([0.0, *below, 1.0])
    possible = chance > 0
    return Law((np.array(steps) * unit)[possible], chance[possible] / chance.sum())
