"""The true optimum by dynamic programming. It is a yardstick: no other method reads it."""

import numpy as np

from suls.clock import Clock
from suls.engines.dp.recursion import sweep
from suls.methods.result import Result
from suls.policies.rules import RulePolicy
from suls.problem.grid import Grid


def solve_exact(grid: Grid) -> Result:
    clock = Clock()
    swept = sweep(grid.stages, np.zeros(grid.max_stock + 1))
    optimum = float(swept.values[0][int(grid.initial_stock)])
    return Result(
        engine="dp",
        lower_bound=optimum,
        upper_bound=optimum,
        policy_cost=optimum,
        iterations=0,
        inequalities=0,
        seconds=clock.elapsed(),
        stop_reason="optimal",
        policy=RulePolicy(grid, swept.rules),
    )
