"""The directions in which an LP's cost falls without end."""

from dataclasses import replace

import numpy as np

from suls.arrays import Floats
from suls.milp.milp import Milp
from suls.milp.warm import WarmModel

FALL = 1e-9  # A cost that falls by less along a step of 1 is level, but for rounding.


def falling_ray(lp: Milp, solver: WarmModel) -> Floats | None:
    """A step that keeps any solution feasible, and lowers its cost. No column moves by over 1."""
    lower, upper = (np.where(np.isinf(end), np.sign(end), 0.0) for end in (lp.lower, lp.upper))
    least, most = (np.where(np.isinf(side), side, 0.0) for side in (lp.least, lp.most))
    found = solver.solve(
        replace(lp, lower=lower, upper=upper, least=least, most=most, constant=0.0)
    )
    return found.point if found.bound < -FALL else None
