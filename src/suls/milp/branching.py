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
from suls.milp.pseudocosts import Branch, Pseudocosts
from suls.milp.solvers import Tolerances

# From bounds on the columns to the best solution of a relaxation, or to None if it has none.
SolveNode = Callable[[Floats, Floats], Solution | None]


class Node(NamedTuple):
    bound: float
    lower: Floats
    upper: Floats
    branch: Branch | None = None


class Search:
    """A depth-first search for the optimum of `milp`. It is `best` once no node is `waiting`.

    If it costs as much as a `known` solution, `best` may stay None.
    """

    def __init__(
        self,
        milp: Milp,
        outliers: Outliers,
        tolerances: Tolerances,
        pseudocosts: Pseudocosts,
        known: float = math.inf,
    ) -> None:
        self._milp, self._outliers, self._tolerances = milp, outliers, tolerances
        self._integers, self._pseudocosts = np.flatnonzero(milp.integer), pseudocosts
        pseudocosts.make_room(milp.size)
        # Until more is known, binaries go first, and dear ones before others.
        is_binary = milp.upper - milp.lower <= 1
        self._guesses = np.where(is_binary, 1.0, 0.01) * (1 + abs(milp.cost))
        self.waiting = [Node(-math.inf, milp.lower, milp.upper)]
        self.best: Floats | None = None
        self._least_closed = math.inf
        self._cutoff = self._just_below(known) if known < math.inf else known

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
            if node.branch and found.is_optimal:
                self._pseudocosts.note(node.branch, found.bound - node.bound)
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
        if (column := self._most_promising(point)) is not None:
            level, fraction = point[column], point[column] % 1
            down = _narrowed(node, column, [(-math.inf, math.floor(level))])
            up = _narrowed(node, column, [(math.ceil(level), math.inf)])
            children = [
                *(child._replace(branch=Branch(column, False, fraction)) for child in down),
                *(child._replace(branch=Branch(column, True, 1 - fraction)) for child in up),
            ]
            return children if fraction > 0.3 else children[::-1]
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

    def _most_promising(self, point: Floats) -> int | None:
        """Of the integers that are not whole."""
        levels = point[self._integers]
        columns = self._integers[abs(levels - levels.round()) > self._tolerances.integrality]
        if len(columns) < 2:
            return int(columns[0]) if len(columns) else None
        scores = self._pseudocosts.scores(columns, point[columns] % 1, self._guesses[columns])
        # Binaries that switch on in order tie, and the middle one halves their range.
        tied = columns[scores >= 0.999 * scores.max()]
        return int(tied[len(tied) // 2])

    def _offer(self, point: Floats) -> None:
        if (cutoff := self._just_below(self._milp.cost_of(point))) < self._cutoff:
            self.best, self._cutoff = point + 0.0, cutoff

    def _just_below(self, cost: float) -> float:
        """What a solution must beat to count as better than one of this `cost`."""
        return cost - max(self._tolerances.gap * abs(cost), 1e-9)


def _narrowed(node: Node, column: int, ranges: list[tuple[float, float]]) -> Iterator[Node]:
    for least, most in ranges:
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[column], upper[column] = max(least, lower[column]), min(most, upper[column])
        if lower[column] <= upper[column]:
            yield Node(node.bound, lower, upper)
