"""Policies that look production up by the stock on hand."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.compiling import kernel
from suls.instance.policy import Moment, RuleLine
from suls.paper.grid import Grid
from suls.paper.policies.grid import GridPolicy

NO_PRODUCTION = -1


class Rule(NamedTuple):
    """From stock `starts[i]` up to the next start, end the period with stock `targets[i]`."""

    starts: Ints
    targets: Ints

    def leaving(self, stock: Ints, demand: int) -> Ints:
        target = self.targets[self.starts.searchsorted(stock, side="right") - 1]
        return np.where(target == NO_PRODUCTION, stock - demand, target)


StageRules = list[list[Rule]]  # By realization, then by period.


@kernel("f8(i8[::1], f8[::1], i8[::1], i8[::1], i8, f8, f8, f8)")
def _advance(
    stocks: Ints,
    chances: Floats,
    starts: Ints,
    targets: Ints,
    demand: int,
    setup: float,
    production: float,
    holding: float,
) -> float:
    """Take `stocks` through one period of a rule, in place. Returns the expected cost."""
    total = 0.0
    for index in range(len(stocks)):
        target = targets[np.searchsorted(starts, stocks[index], side="right") - 1]
        leaving = stocks[index] - demand if target == NO_PRODUCTION else target
        made = leaving + demand - stocks[index]
        fixed = setup if made > 0 else 0.0
        total += chances[index] * (fixed + production * made + holding * leaving)
        stocks[index] = leaving
    return total


class RulePolicy(GridPolicy):
    """One rule for each stage, realization and period."""

    is_by_stock = True

    def __init__(self, grid: Grid, rules: Sequence[StageRules]) -> None:
        super().__init__(grid)
        self._rules = rules

    def _production(self, scenarios: Ints) -> Floats:
        if len(scenarios) == 1:
            return np.array([self._production_along(scenarios[0].tolist())], dtype=np.float64)
        stock = np.full(len(scenarios), int(self._grid.initial_stock))
        blocks = []
        for stage, rules, drawn in zip(self._grid.stages, self._rules, scenarios.T, strict=True):
            block = np.empty((len(scenarios), stage.demand.shape[1]))
            for realization in set(drawn.tolist()):
                chosen = drawn == realization
                for period, rule in enumerate(rules[realization]):
                    demand = int(stage.demand[realization, period])
                    leaving = rule.leaving(stock[chosen], demand)
                    block[chosen, period] = leaving + demand - stock[chosen]
                    stock[chosen] = leaving
            blocks.append(block)
        return np.hstack(blocks)

    def _production_along(self, scenario: list[int]) -> list[int]:
        """For one scenario, plain numbers are ten times as fast as arrays."""
        stock, amounts = int(self._grid.initial_stock), []
        for stage, rules, drawn in zip(self._grid.stages, self._rules, scenario, strict=True):
            for rule, (demand, *_) in zip(rules[drawn], stage.chains[drawn], strict=True):
                target = int(rule.targets[rule.starts.searchsorted(stock, side="right") - 1])
                leaving = stock - demand if target == NO_PRODUCTION else target
                amounts.append(leaving + demand - stock)
                stock = leaving
        return amounts

    def intends(self, path: Sequence[Moment], stock: float) -> float:
        """The rule goes by the stock less the demand, at the next lower level that it has."""
        stage, line, step, demand = path[-1]
        grid, rule = self._grid, self._rules[stage][line][step]
        net = (stock - demand) / float(grid.unit)
        known = min(
            max(math.floor(net + 1e-9) + grid.stages[stage].demand[line, step], 0), grid.max_stock
        )
        target = rule.targets[rule.starts.searchsorted(known, side="right") - 1]
        return 0.0 if target == NO_PRODUCTION else max(float(grid.unit.quantity(target - net)), 0.0)

    def expected_cost(self) -> float:
        """Carries the distribution of the stock forward, so the tree is never expanded."""
        stocks, chances = np.array([int(self._grid.initial_stock)]), np.ones(1)
        total = 0.0
        for stage, rules in zip(self._grid.stages, self._rules, strict=True):
            reached = np.zeros(self._grid.max_stock + 1)
            for realization, chain in enumerate(rules):
                stock, chance = stocks.copy(), chances * stage.probability[realization]
                for rule, (d, f, g, h, _) in zip(chain, stage.chains[realization], strict=True):
                    total += _advance(stock, chance, *rule, d, f, g, h)
                reached[: stock.max() + 1] += np.bincount(stock, chance)
            stocks = reached.nonzero()[0]
            chances = reached[stocks]
        return total

    def rule_lines(self) -> Iterator[RuleLine]:
        """`produce_up_to` counts the stock before demand is met."""
        grid = self._grid
        for index, stage in enumerate(grid.stages):
            for realization, period in np.ndindex(stage.demand.shape):
                starts, targets = self._rules[index][realization][period]
                ends = np.append(starts[1:] - 1, grid.max_stock)
                level = targets + stage.demand[realization, period]
                level[targets == NO_PRODUCTION] = np.nan
                key = index + 1, self.instance.stages[index].names[realization], period + 1
                amounts = grid.unit.quantity(np.column_stack((starts, ends, level)))
                yield from (RuleLine(*key, *row) for row in amounts.tolist())
