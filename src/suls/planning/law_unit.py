"""The unit to which a normal or Poisson demand is rounded, where the user names none."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from suls.errors import LimitError
from suls.instance.instance import Instance
from suls.planning.horizon import make_horizon
from suls.planning.recursion import require_room, solve_backwards

# The share of the optimum that rounding may cost: half a percent, less the yardstick's own error.
ACCURACY = 0.0045
# With so many units to a deviation, rounding no longer shows.
FINE = 200
# With so many, a law has its shape, and the error falls in step with the unit.
RESOLVED = 5


def with_law_unit(instance: Instance) -> Instance:
    """Whole units where they are accurate enough and fit, and else the nearest power of ten."""
    if instance.stock_unit or not instance.has_laws:
        return instance
    return replace(instance, stock_unit=_suitable_unit(instance))


@lru_cache(maxsize=8)
def _suitable_unit(instance: Instance) -> float:
    spread = _least_spread(instance)
    if spread >= FINE:
        try:
            require_room(make_horizon(instance).in_whole_units())
        except LimitError:
            return 10.0 ** math.floor(math.log10(spread / FINE))
        return 1.0
    if instance.distribution == "poisson":
        return 1.0  # A count is whole.

    optima = {}
    with suppress(LimitError):  # The finest unit that fits is then the yardstick.
        optima[1.0] = _optimum(instance, 1.0)
        # Twice the unit has twice the error, which spares most plans the finer grid.
        if spread >= 2 * RESOLVED and _are_near(optima[1.0], _optimum(instance, 2.0), ACCURACY / 3):
            return 1.0
        for digits in range(1, 15):
            coarser, unit = float(f"1e-{digits - 1}"), float(f"1e-{digits}")
            optima[unit] = _optimum(instance, unit)
            is_settled = spread >= RESOLVED * unit and _are_near(optima[coarser], optima[unit])
            if is_settled or spread >= FINE * unit:
                break
    return next((unit for unit in optima if _are_near(optima[unit], optima[min(optima)])), 1.0)


def _least_spread(instance: Instance) -> float:
    least = math.inf
    for stage in instance.stages:
        deviations = stage.terms.get("demand_sd", np.sqrt(stage.demand))
        least = deviations[instance.has_law(stage)].min(initial=least)
    return float(least)


def _optimum(instance: Instance, unit: float) -> float:
    horizon = make_horizon(replace(instance, stock_unit=unit)).in_whole_units()
    require_room(horizon)
    return solve_backwards(horizon)[0]


def _are_near(optimum: float, yardstick: float, share: float = ACCURACY) -> bool:
    return math.isclose(optimum, yardstick, rel_tol=share)
