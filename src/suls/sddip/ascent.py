"""The subgradient method on a Lagrangian dual, for engines that evaluate it by a MILP."""

from collections.abc import Callable

import numpy as np

from suls.arrays import Floats
from suls.sddip.engine import Ascent

# From multipliers to a bound on min [V(z) - π · z], and the bits of the best z if one was found.
DualFunction = Callable[[Floats], tuple[float, Floats | None]]


def ascend(
    dual: DualFunction, bits: Floats, target: float, gap: float, start: Floats, ascent: Ascent
) -> tuple[float, Floats]:
    """Climb until the cut is within a share `gap` of the `target` V(û), at the `bits` û."""
    tolerance, multipliers = max(gap, 1e-9) * abs(target), start
    best_height, best = -np.inf, (0.0, start)
    for evaluation in range(ascent.evaluations):
        intercept, copy = dual(multipliers)
        height = intercept + float((multipliers * bits).sum())
        if ascent.rejected and evaluation and target - height <= tolerance:
            kept = 1 - ascent.rejected
            return (
                kept * intercept + ascent.rejected * best[0],
                kept * multipliers + ascent.rejected * best[1],
            )
        if height > best_height:
            best_height, best = height, (intercept, multipliers)
        shortfall = 2 * (target - best_height) if ascent.doubled else target - height
        if copy is None or shortfall <= tolerance or (norm := ((bits - copy) ** 2).sum()) < 1e-16:
            break
        multipliers = multipliers + shortfall / norm * (bits - copy)
    return best
