"""Branch and bound of our own, which ends only at solutions whose integers are exactly whole.

On warm LPs, it solves a tiny MILP before HiGHS's search has set itself up. On a solver's MILPs, it
closes the leaks that a big M leaves in their tolerances.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.milp.milp import Milp, Solution
from suls.milp.outliers import Outliers
from suls.milp.solvers import Tolerances

# From bounds on the columns to the best solution of a relaxation, or to None if it has none.
SolveNode = Callable[[Floats, Floats], Solution | None]


class Node(NamedTuple):
    bound: float
    lower: Floats
    upper: Floats


class Search:
    """A depth-first search for the optimum of `milp`. It is `best` once no node is `waiting`."""

    def __init__(self, milp: Milp, outliers: Outliers, tolerances: Tolerances) -> None:
        self._milp, self._outliers, self._tolerances = milp, outliers, tolerances
        self._integers = np.flatnonzero(milp.integer)
        # Binaries go first, and dear ones before others, as they move the bound most.
        is_binary = (milp.upper - milp.lower)[self._integers] <= 1
        self._weights, self._costs = np.where(is_binary, 1.0, 0.01), abs(milp.cost[self._integers])
        self.waiting = [Node(-math.inf, milp.lower, milp.upper)]
        self.best: Floats | None = None
        self._cutoff = self._least_closed = math.inf

    def run(self, solve: SolveNode, most_nodes: float, repair: SolveNode | None = None) -> None:
        """Stops early at a node that `solve` does not finish.

        `repair` is tried with the integers of a solution that only a leak made feasible.
        """
        solved = 0
        while self._drop_beaten_nodes() and solved < most_nodes:
            solved += 1
            node = self.waiting.pop()
            if (found := solve(node.lower, node.upper)) is None:
                continue
            node = node._replace(bound=max(node.bound, found.bound))
            children = []
            if found.point is not None and node.bound < self._cutoff:
                children = self._children(node, found.point, repair)
            if not found.is_optimal:
                self.waiting.append(node)
                return
            self.waiting += children
            if not children:
                self._least_closed = min(self._least_closed, node.bound)

    def solution(self) -> Solution:
        bound = min([self._least_closed, *(node.bound for node in self.waiting)])
        return Solution(bound, self.best, is_optimal=not self.waiting)

    def _drop_beaten_nodes(self) -> bool:
        """Returns whether any node is left."""
        while self.waiting and self.waiting[-1].bound >= self._cutoff:
            self._least_closed = min(self._least_closed, self.waiting.pop().bound)
        return bool(self.waiting)

    def _children(self, node: Node, point: Floats, repair: SolveNode | None) -> list[Node]:
        """The last is searched first. A node whose point is a solution has none."""
        point = point.clip(node.lower, node.upper)
        if (column := self._most_fractional(point)) is not None:
            level = point[column]
            ranges = [(-math.inf, math.floor(level)), (math.ceil(level), math.inf)]
            return list(_narrowed(node, column, ranges if level % 1 > 0.3 else ranges[::-1]))
        whole = np.where(self._milp.integer, point.round(), point)
        if (column := self._outliers.spoiler(point, node.lower, node.upper)) is None:
            self._offer(whole)
            return []
        if repair:
            fixed = [np.where(self._milp.integer, whole, end) for end in (node.lower, node.upper)]
            if (repaired := repair(*fixed)) and repaired.point is not None:
                self._offer(repaired.point.clip(*fixed))
        level = whole[column]
        ranges = [(-math.inf, level - 1), (level + 1, math.inf), (level, level)]
        return list(_narrowed(node, column, ranges))

    def _most_fractional(self, point: Floats) -> int | None:
        levels = point[self._integers]
        fractions = abs(levels - levels.round())
        is_fractional = fractions > self._tolerances.integrality
        scores = is_fractional * self._weights * (fractions + self._costs)
        if not (top := scores.max()):
            return None
        # Binaries that switch on in order tie, and the middle one halves their range.
        tied = np.flatnonzero(scores >= 0.999 * top)
        return int(self._integers[tied[len(tied) // 2]])

    def _offer(self, point: Floats) -> None:
        value = self._milp.cost_of(point)
        cutoff = value - max(self._tolerances.gap * abs(value), 1e-9)
        if cutoff < self._cutoff:
            self.best, self._cutoff = point + 0.0, cutoff


def _narrowed(node: Node, column: int, ranges: list[tuple[float, float]]) -> Iterator[Node]:
    for least, most in ranges:
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[column], upper[column] = max(least, lower[column]), min(most, upper[column])
        if lower[column] <= upper[column]:
            yield Node(node.bound, lower, upper)
