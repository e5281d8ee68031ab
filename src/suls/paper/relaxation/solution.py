"""What every inequality is found from."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.paper.relaxation.rows import Rows


class LpSolution(NamedTuple):
    """The LP's solution on some subtrees of one shape, in the solver's units.

    `parent` is -1 at the root. `demand` and `point` have a line for each subtree, and a line of
    `point` starts with x, y and the entering stock z. Rows index the flattened `point`. A unit of
    the stock grid measures `unit`, and an inequality counts if it is violated by over `violation`.
    """

    parent: Ints
    demand: Floats
    point: Floats
    violation: float
    unit: float = 1.0

    def split(self, tree: int) -> tuple[Floats, Floats, float]:
        """One subtree's x, y and z."""
        size, line = len(self.parent), self.point[tree]
        return line[:size], line[size : 2 * size], float(line[2 * size])

    def if_violated(self, tree: int, x: Floats, y: Floats, z: float, at_least: float) -> Rows:
        """The row with these coefficients on one subtree, or none if the solution satisfies it."""
        values = np.concatenate((x, y, [z]))
        if at_least - (values * self.point[tree, : len(values)]).sum() <= self.violation:
            return Rows.empty()
        columns = np.roll(np.arange(len(values)), 1)  # z comes first, as in all our rows.
        placed = tree * self.point.shape[1] + columns
        return Rows.from_dense(np.array([float(at_least)]), placed[None], values[columns][None])
