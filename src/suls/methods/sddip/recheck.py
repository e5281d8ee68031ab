"""Checking ReLU cuts that the milp engine saved before release 0.4.0.

A time limit could then leave a false one, and the file does not say whether it did.
"""

from collections.abc import Sequence

import numpy as np

from suls.methods.result import TOLERANCE
from suls.problem.grid import Grid
from suls.relaxation.macro_stage import MacroStage


def relu_cuts_hold(grid: Grid, stages: Sequence[MacroStage]) -> bool:
    """Whether each cut is below the next macro-stage's value, given that stage's own cuts.

    By induction from the last macro-stage, all are then valid. A grid too large to sweep fails.
    """
    from suls.engines.dp.engine import DpEngine  # It loads Numba, which a milp run may not need.

    groups = [stage.stages for stage in stages]
    if grid.levels > grid.room(grid.stored_arrays(groups)):
        return False
    engine = DpEngine(grid, groups)
    stocks = np.arange(grid.max_stock + 1.0)
    for macro in reversed(range(len(stages) - 1)):
        expected = stages[macro + 1].probability @ engine.value_functions(macro + 1)
        for cut in stages[macro].relu_cuts:
            if (cut.at(stocks) - expected).max() > TOLERANCE * expected.max():
                return False
            engine.add_cut(macro, cut)
    return True
