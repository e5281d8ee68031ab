"""Macro-stages, and the subtrees that their subproblems are written on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.instance.instance import count_nodes
from suls.instance.scale import Scale
from suls.paper.grid import Grid


@dataclass(frozen=True, eq=False)
class Subtree:
    """One realization of a stage and all that follows it, up to the end of its macro-stage.

    Parents come before their children, and the root's parent is -1. `probability` (ρ) is
    conditional on the root. `shape` holds each stage's (branches, periods). One stock unit of the
    grid measures `unit` here.
    """

    parent: Ints
    probability: Floats
    demand: Floats
    setup_cost: Floats
    production_cost: Floats
    holding_cost: Floats
    big_m: Floats
    leaves: Ints
    shape: tuple[tuple[int, int], ...]
    unit: float

    @property
    def size(self) -> int:
        return len(self.parent)

    def scaled(self, scale: Scale) -> Self:
        return replace(
            self,
            demand=self.demand / scale.stock,
            big_m=self.big_m / scale.stock,
            setup_cost=self.setup_cost / scale.money,
            production_cost=self.production_cost / scale.slope,
            holding_cost=self.holding_cost / scale.slope,
            unit=1 / scale.stock,
        )

    def path(self, realizations: Sequence[int]) -> Ints:
        """The nodes met along one realization per stage; the first is the root's own."""
        nodes: list[int] = []
        start, width, branch = 0, 1, 0
        for (branches, periods), realization in zip(self.shape, realizations, strict=True):
            width *= branches
            branch = branch * branches + (realization if branches > 1 else 0)
            nodes.extend(range(start + branch, start + width * periods, width))
            start += width * periods
        return np.array(nodes, dtype=np.int64)

    def layers(self) -> list[slice]:
        """The nodes of each period, in order of time."""
        layers, start, width = [], 0, 1
        for branches, periods in self.shape:
            width *= branches
            for _ in range(periods):
                layers.append(slice(start, start + width))
                start += width
        return layers


def _shape(grid: Grid, stages: range) -> tuple[tuple[int, int], ...]:
    given = [grid.instance.stages[index] for index in stages]
    return ((1, given[0].periods), *((s.realizations, s.periods) for s in given[1:]))


def require_expandable(grid: Grid, groups: Sequence[range]) -> None:
    """Refuse macro-stages whose subtrees would not fit in memory together."""
    nodes = sum(
        grid.instance.stages[stages[0]].realizations * count_nodes(_shape(grid, stages))
        for stages in groups
    )
    limits.require(
        nodes,
        limits.SUBTREE_NODES,
        f"subtree nodes with G={len(groups[0])}",
        "choose a smaller G, or the method exact",
    )


def expand(grid: Grid, stages: range, realization: int) -> Subtree:
    """The subtree that starts with `realization` of the first of `stages`."""
    names = list(grid.stages[0].tables)
    columns: dict[str, list[Floats]] = {name: [] for name in (*names, "probability")}
    parents: list[Ints] = []
    tips, probability, size = np.array([-1]), np.ones(1), 0
    for index in stages:
        stage = grid.stages[index]
        if index == stages[0]:
            chosen = np.array([realization])
        else:
            chosen = np.tile(np.arange(len(stage.probability)), len(tips))
            tips = tips.repeat(len(stage.probability))
            probability = np.outer(probability, stage.probability).ravel()
        for period in range(stage.demand.shape[1]):
            parents.append(tips)
            columns["probability"].append(probability)
            for name in names:
                columns[name].append(stage.tables[name][chosen, period])
            tips = np.arange(size, size + len(tips))
            size += len(tips)
    data = {name: np.concatenate(parts) for name, parts in columns.items()}
    return Subtree(
        np.concatenate(parents), leaves=tips, shape=_shape(grid, stages), unit=1.0, **data
    )


def repair_plan(
    tree: Subtree, entering_stock: float, production: Floats, noise: float, snap: float
) -> tuple[Floats, Floats]:
    """Make a solver's production exactly feasible. Returns production and stock per node.

    Solvers work to tolerances, so their plans are repaired, and then costed afresh. Amounts up to
    `noise` count as none, and a production within `snap` of leaving a whole stock is made to.
    """
    repaired, stock = np.empty(tree.size), np.empty(tree.size)
    for layer in tree.layers():
        entering = stock[tree.parent[layer]] if layer.start else np.full(1, entering_stock)
        level = entering + production[layer]
        amount = np.where(abs(level - level.round()) <= snap, level.round(), level) - entering
        amount = np.where(np.minimum(amount, production[layer]) > noise, amount, 0.0)
        shortfall = tree.demand[layer] - entering
        repaired[layer] = np.where(shortfall > noise, np.maximum(amount, shortfall), amount)
        stock[layer] = np.maximum(repaired[layer] - shortfall, 0.0)
    return repaired, stock


def node_costs(tree: Subtree, production: Floats, stock: Floats) -> Floats:
    """Each node's own cost under a plan, not weighted by its probability."""
    return (
        np.where(production > 0, tree.setup_cost, 0.0)
        + tree.production_cost * production
        + tree.holding_cost * stock
    )
