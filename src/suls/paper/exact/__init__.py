"""The true optimum by dynamic programming. It is a yardstick: no other method reads it."""

import numpy as np

from suls import limits
from suls.instance.instance import Instance
from suls.methods.result import Result
from suls.paper.dp.recursion import sweep
from suls.paper.exact import fractional_demand
from suls.paper.grid import Grid, make_grid
from suls.paper.policies.rules import RulePolicy


def solve_exact(instance: Instance) -> Result:
    """Where demands are too fine for a grid and the tree is large, it gives two proven bounds."""
    grid = make_grid(instance)
    if grid.levels <= grid.room():
        return on_grid(grid)
    if instance.nodes <= limits.GRIDLESS_NODES:
        return fractional_demand.on_tree(grid)
    return fractional_demand.by_rounding(grid, on_grid)


def on_grid(grid: Grid) -> Result:
    swept = sweep(grid.stages, np.zeros(grid.max_stock + 1))
    optimum = float(swept.values[0][int(grid.initial_stock)])
    return Result.optimal(optimum, RulePolicy(grid, swept.rules))
