"""Taking over the lot-sizing runs that earlier releases saved."""

import numpy as np

from suls.instance.scale import Scale
from suls.methods.cut import BentCut, ReluCut
from suls.methods.result import TOLERANCE
from suls.paper.engine import LotSizingEngine
from suls.sddip.checkpoint import SavedRun, reading

# Release 0.1.0 scaled no model. Where money needs a scale outside these, its MILPs gave false cuts.
SOUND_UNSCALED = (2.0**-11, 2.0**15)


def adapt(engine: LotSizingEngine, saved: SavedRun, solves_milps: bool) -> bool:
    """Bring the restored inequalities to today's scale. Returns whether a cut may be false."""
    with reading(saved.path):
        scale = Scale(*saved.header.get("scale", ()))
        for lps in engine.lps.values() if scale != engine.scale else ():
            for relaxation in lps.relaxations:
                relaxation.rescale(scale.stock / engine.scale.stock)
    is_sound = SOUND_UNSCALED[0] <= engine.scale.money <= SOUND_UNSCALED[1]
    if saved.header.get("unproven", solves_milps and not is_sound):
        return True
    # Before release 0.4.0 a time limit could leave a false ReLU cut, and the file does not say.
    is_unchecked = solves_milps and not saved.header.get("relu_checked")
    return is_unchecked and any(len(pool.bent) for pool in engine.pools) and not _hold(engine)


def _hold(engine: LotSizingEngine) -> bool:
    """Whether each ReLU cut is below its node's value, given the cuts after that node.

    By induction from the last node, all are then valid. A grid too large to sweep fails.
    """
    from suls.paper.dp.engine import DpEngine  # It loads Numba, which a milp run may not need.

    grid, groups = engine.grid, engine.groups
    if grid.levels > grid.room(grid.stored_arrays(groups)):
        return False
    checker, stocks = DpEngine(grid, groups, {}), np.arange(grid.max_stock + 1.0)
    for node in reversed(range(1, len(groups))):
        expected = checker.probabilities(node) @ checker.value_functions(node)
        for line in engine.pools[node].bent:
            if (ReluCut(*line).at(stocks) - expected).max() > TOLERANCE * expected.max():
                return False
            checker.add_cut(node, BentCut.from_array(line))
    return True
