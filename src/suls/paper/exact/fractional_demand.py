"""The paper's model with demands that have too many digits for a grid."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from suls.arrays import Floats, Ints
from suls.instance.instance import Instance
from suls.instance.policy import Policy, RuleLine
from suls.instance.rounding import coarsen
from suls.instance.units import Unit, decimal, unit_for
from suls.methods.result import Result
from suls.methods.stop_reason import StopReason
from suls.paper.grid import Grid, make_grid
from suls.paper.policies.grid import GridPolicy
from suls.paper.policies.trees import TreePolicy
from suls.paper.subtree import expand

# The levels × rows of a rounded problem: about a second's work.
ROUNDED_STEPS = 200_000_000


def on_tree(grid: Grid) -> Result:
    """Some optimal plan only ever brings its total production up to a node's total demand.

    That is the production path property of Guan and Miller (Operations Research, 2008). So the
    totals of N nodes serve as N levels.
    """
    stages = range(len(grid.stages))
    tree, start = expand(grid, stages, 0), decimal(grid.initial_stock)
    exact = {-1: decimal(0)}
    for node, (parent, demand) in enumerate(zip(tree.parent.tolist(), tree.demand, strict=True)):
        exact[node] = exact[parent] + decimal(demand)
    totals = sorted({max(total, start) for total in exact.values()})
    levels, rank = np.array(totals, dtype=np.float64), {t: k for k, t in enumerate(totals)}

    after: dict[int, Floats | float] = {}
    choices, places = np.empty((tree.size, len(levels)), np.int32), np.arange(len(levels))
    for node in reversed(range(tree.size)):
        weight = tree.probability[node]
        idle = weight * tree.holding_cost[node] * (levels - float(exact[node])) + after.pop(node, 0)
        idle[: rank[max(exact[node], start)]] = np.inf
        rising = weight * tree.production_cost[node] * levels
        best = np.minimum.accumulate((idle + rising)[::-1])[::-1]
        target = np.minimum.accumulate(np.where(idle + rising == best, places, len(places))[::-1])
        produce = weight * tree.setup_cost[node] + best - rising
        choices[node] = np.where(idle <= produce, places, target[::-1])
        parent = int(tree.parent[node])
        after[parent] = after.get(parent, 0) + np.minimum(idle, produce)

    reached, plan = {-1: 0}, np.empty((2, tree.size))
    for node, parent in enumerate(tree.parent.tolist()):
        reached[node] = int(choices[node, reached[parent]])
        total = totals[reached[node]]
        plan[:, node] = total - totals[reached[parent]], total - exact[node]
    policy = TreePolicy(grid, [stages], lambda *_: (tree, plan[0], plan[1]))
    return Result.optimal(policy.expected_cost(), policy)


def by_rounding(grid: Grid, solve: Callable[[Grid], Result]) -> Result:
    """A plan for demands rounded up meets the true ones, and the true optimum those rounded down.

    Either way only the stock differs, by the rounding so far. So both bounds are proven.
    """
    true = grid.instance
    records = sum(stage.demand.size for stage in true.stages)
    unit = unit_for(grid.max_stock * float(grid.unit), min(ROUNDED_STEPS / records, 1e6))
    coarse = Unit(decimal(unit))
    above = coarsen(true, unit)
    below = replace(
        true,
        stages=[
            replace(stage, demand=coarse.multiples(stage.demand, "down")) for stage in true.stages
        ],
        initial_stock=float(coarse.multiples(true.initial_stock, "up")),
    )
    upper, lower = solve(make_grid(above)), solve(make_grid(below))
    assert upper.policy
    assert upper.policy_cost is not None
    assert lower.lower_bound is not None
    cost = upper.policy_cost + _extra_holding(above, true)
    return Result(
        lower_bound=max(lower.lower_bound - _extra_holding(true, below), 0.0),
        upper_bound=cost,
        policy_cost=cost,
        stop_reason=StopReason.ROUNDED,
        detail=f"to multiples of {unit:.15g}",
        policy=RoundedPolicy(grid, upper.policy, cost),
    )


def _extra_holding(larger: Instance, smaller: Instance) -> float:
    """What a plan for the `larger` demands pays more when it meets the `smaller`."""
    spare, cost = smaller.initial_stock - larger.initial_stock, 0.0
    for planned, met in zip(larger.stages, smaller.stages, strict=True):
        surplus = spare + (planned.demand - met.demand).cumsum(axis=1)
        cost += float(met.probability @ (met.holding_cost * surplus).sum(axis=1))
        spare = float(met.probability @ surplus[:, -1])
    return cost


class RoundedPolicy(GridPolicy):
    """Produces as if demands were rounded up, and is costed on the true ones."""

    def __init__(self, grid: Grid, rounded: Policy, cost: float) -> None:
        super().__init__(grid)
        self._rounded, self._cost = rounded, cost

    def _production(self, scenarios: Ints) -> Floats:
        return self._rounded.trace(scenarios)["production"] / float(self._grid.unit)

    def expected_cost(self) -> float:
        return self._cost

    def rule_lines(self) -> Iterator[RuleLine]:
        return self._rounded.rule_lines()
