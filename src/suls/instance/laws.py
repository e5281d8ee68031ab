"""Normal and Poisson demand, as chances of whole multiples of a unit."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.instance.units import unit_for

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
    if is_poisson:
        way_out = f"so large a count is normal: give demand_sd {spread:.0f} in place of Poisson"
        counts = len(_multiples(mean, spread, True, 1.0))
        limits.require(counts, limits.STOCK_LEVELS, "counts of one Poisson demand", way_out)
    steps = _multiples(mean, spread, is_poisson, unit)
    if steps.stop - steps.start > limits.OUTCOMES:
        # A unit that only just holds the outcomes would leave too many stock levels.
        coarser = unit_for(steps.stop * unit, 2 * limits.OUTCOMES)
        way_out = f"count demand in a coarser unit (--stock-unit {coarser:.15g})"
        limits.require(steps.stop - steps.start, limits.OUTCOMES, "outcomes of one demand", way_out)
    return steps


def _multiples(mean: float, spread: float, is_poisson: bool, unit: float) -> range:
    # Poisson's upper tail is the heavier, above all for a small mean.
    skew = 10 if is_poisson else 0
    low = max(math.floor((mean - DEVIATIONS * spread) / unit), 0)
    return range(low, math.ceil((mean + DEVIATIONS * spread + skew) / unit) + 1)


@lru_cache(maxsize=256)
def make_law(mean: float, deviation: float, is_poisson: bool, unit: float) -> Law:
    """A normal demand goes to the nearest multiple of `unit`, and a Poisson count to the next."""
    steps = outcomes(mean, deviation, is_poisson, unit)
    if not steps:
        return Law(np.array([mean]), np.ones(1))
    if is_poisson:
        whole = _multiples(mean, math.sqrt(mean), True, 1.0)
        counts = np.arange(whole.start, whole.stop)
        # Each count is mean / count times as likely as the one before.
        logs = np.concatenate(([0.0], np.log(mean / counts[1:]).cumsum()))
        places = np.clip(np.ceil(counts / unit - 1e-9).astype(int) - steps[0], 0, len(steps) - 1)
        chance = np.bincount(places, np.exp(logs - logs.max()), len(steps))
    else:
        edges = ((step + 0.5) * unit for step in steps[:-1])
        below = [math.erfc((mean - edge) / deviation / math.sqrt(2)) / 2 for edge in edges]
        chance = np.diff([0.0, *below, 1.0])
    possible = chance > 0
    return Law((np.array(steps) * unit)[possible], chance[possible] / chance.sum())
