"""The true optimum by dynamic programming. It is a yardstick: no other method reads it."""

from dataclasses import replace

import numpy as np

from suls import limits
from suls.clock import Clock
from suls.compiling import finish_loading
from suls.instance.instance import Instance
from suls.methods.result import Result
from suls.paper.dp.recursion import sweep
from suls.paper.grid import Grid, make_grid
from suls.paper.policies.rules import RulePolicy


def solve_exact(instance: Instance) -> Result:
    """Where demands are too fine for a grid and the tree is large, it gives two proven bounds."""
    if instance.features:
        from suls.planning.exact import solve_with_terms

        finish_loading()
        clock = Clock()
        found = solve_with_terms(instance)
    else:
        from suls.paper.exact import fractional_demand

        finish_loading()
        clock, grid = Clock(), make_grid(instance)
        if grid.levels <= grid.room():
            found = on_grid(grid)
        elif instance.nodes <= limits.GRIDLESS_NODES:
            found = fractional_demand.on_tree(grid)
        else:
            found = fractional_demand.by_rounding(grid, on_grid)
    return replace(found, engine="dp", iterations=0, inequalities=0, seconds=clock.elapsed())


def on_grid(grid: Grid) -> Result:
    swept = sweep(grid.stages, np.zeros(grid.max_stock + 1))
    optimum = float(swept.values[0][int(grid.initial_stock)])
    return Result.optimal(optimum, RulePolicy(grid, swept.rules))
