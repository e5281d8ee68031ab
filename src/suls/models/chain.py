"""Which outcomes can follow which, in memory that grows only in step with the outcomes."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.models.model import Model


class Branches(NamedTuple):
    """The outcomes that a stage can have at some point, and their chances."""

    outcomes: Ints
    chances: Floats


class Chain:
    """`possible[t]` lists the outcomes that stage t can have.

    Outcomes that have the same future share their cuts. `first_alike[t]` maps each outcome of the
    stage before t to the first such one, also for the t after the last stage.
    """

    def __init__(self, model: Model) -> None:
        self.possible: list[list[int]] = []
        self.first_alike: list[dict[int, int]] = []
        self._branches: dict[tuple[int, int], Branches] = {}
        lasts = [0]
        for t, matrix in enumerate(model.probabilities):
            alike = dict.fromkeys(lasts, lasts[0])
            if not model.is_independent(t):
                firsts: dict[bytes, int] = {}
                alike = {last: firsts.setdefault(_key(matrix[last]), last) for last in lasts}
            branches = {(t, last): _branches(matrix[last]) for last in set(alike.values())}
            lasts = np.unique(np.concatenate([one.outcomes for one in branches.values()])).tolist()
            self._branches |= branches
            self.first_alike.append(alike)
            self.possible.append(lasts)
        self.first_alike.append(dict.fromkeys(lasts, lasts[0]))
        self._branches[len(self.possible), lasts[0]] = _branches(np.empty(0))
        outcomes = sum(map(len, self.possible))
        limits.require(outcomes, limits.OUTCOMES, "outcomes", "sample fewer of them")

    def after(self, t: int, last: int) -> Branches:
        """Those of stage t after the outcome `last`."""
        return self._branches[t, self.first_alike[t][last]]

    def distinct_lasts(self, t: int) -> list[int]:
        """One outcome of the stage before t for each future that stage t can have."""
        return list(dict.fromkeys(self.first_alike[t].values()))

    def count_nodes(self, stages: range) -> Counter[tuple[int, int]]:
        """How often each stage and outcome occurs in the subtrees on these stages."""
        counts = Counter({(stages[0], outcome): 1 for outcome in self.possible[stages[0]]})
        for t in stages[1:]:
            parents = Counter[int]()
            for last, first in self.first_alike[t].items():
                parents[first] += counts[t - 1, last]
            for first, count in parents.items():
                for outcome in self.after(t, first).outcomes.tolist():
                    counts[t, outcome] += count
        return counts


def _branches(row: Floats) -> Branches:
    return Branches(row.nonzero()[0], row[row > 0])


def _key(row: Floats) -> bytes:
    return np.hstack(_branches(row)).tobytes()
