"""A model with each stage as arrays, in a solver's money, and with a floor under each."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.files import digest
from suls.models.milp import Milp
from suls.models.model import Model
from suls.models.solver import ArraySolver, NoOptimum
from suls.models.stage import StageBlock
from suls.problem.scale import Scale
from suls.solvers import Tolerances

# Costs are scaled so that the least and the largest lie equally far from this.
MIDDLE_COST = 16


class CompiledModel:
    """`programs`, `names` and `floors` are by stage and outcome, for those that can happen.

    A program's first columns are the entering states, and the next the leaving ones. One unit of
    its cost stands for `money`. A floor bounds the expected cost of the stage and all later ones.
    """

    def __init__(self, model: Model) -> None:
        self.model, states = model, model.states.values()
        self.stages = range(len(model.outcomes))
        self.initial = np.array([state.initial for state in states], np.float64)
        # The entering states alone, which every tree starts from.
        self.entry = Milp().with_columns(
            np.zeros(len(states)),
            [float(state.lower) for state in states],
            [float(state.upper) for state in states],
            np.array([state.integer for state in states], bool),
        )
        self.possible, last = [], [0]
        for matrix in model.probabilities:
            last = np.flatnonzero(matrix[last].any(axis=0)).tolist()
            self.possible.append(last)
        # For each stage and the end: by the outcome before it, the first with the same future.
        self.first_alike = [
            self._first_alike(t, lasts) for t, lasts in enumerate([[0], *self.possible])
        ]
        way_out = "sample fewer of them"
        limits.require(sum(map(len, self.possible)), limits.OUTCOMES, "outcomes", way_out)
        self.names, programs = {}, {}
        for t, index in (
            (t, index) for t, indices in enumerate(self.possible) for index in indices
        ):
            block = StageBlock(model, t, index)
            self.names[t, index], programs[t, index] = block.names(), block.arrays()
        self.money = _money_of(list(programs.values()))
        self.programs = {key: milp.scaled(1 / self.money) for key, milp in programs.items()}
        # An integer that is off by this much counts as whole, and must not let much through.
        largest = max(abs(milp.values).max(initial=1.0) for milp in programs.values())
        self.integrality = min(max(0.001 / largest, 1e-9), 1e-6)
        self.floors: dict[tuple[int, int], float] = {}
        solver = ArraySolver("highs", Tolerances(0.0, 1e-6))
        least = {key: self._least_cost(solver, *key) for key in self.programs}
        for t, index in reversed(least):
            self.floors[t, index] = least[t, index] + self.floor(t + 1, index)

    def after(self, t: int, last: int) -> tuple[Ints, Floats]:
        """The outcomes that stage t can have after the outcome `last`, and their chances."""
        row = self.model.probabilities[t][last] if t in self.stages else np.empty(0)
        return row.nonzero()[0], row[row > 0]

    def floor(self, t: int, last: int) -> float:
        outcomes, chances = self.after(t, last)
        return float((chances * [self.floors[t, index] for index in outcomes]).sum())

    def in_money(self, cost: float) -> float:
        return Scale(self.money).in_money(cost)

    def fingerprint(self) -> str:
        arrays = [self.initial, *self.model.probabilities]
        arrays += [part for milp in self.programs.values() for part in vars(milp).values()]
        return digest(b"".join((np.asarray(part, "<f8") + 0.0).tobytes() for part in arrays))

    def _first_alike(self, t: int, lasts: list[int]) -> dict[int, int]:
        firsts: dict[bytes, int] = {}
        futures = {last: np.hstack(self.after(t, last)).tobytes() for last in lasts}
        return {last: firsts.setdefault(future, last) for last, future in futures.items()}

    def _least_cost(self, solver: ArraySolver, t: int, index: int) -> float:
        """Of the stage's LP relaxation, with any entering state."""
        program, place = self.programs[t, index], self.model.place(t, index)
        relaxed = (program if t else program.entered_with(self.initial)).relaxed()
        try:
            return solver.solve(relaxed).bound
        except NoOptimum:
            pass
        try:
            solver.solve(relaxed.scaled(0.0))
        except NoOptimum:
            raise self.model.no_solution(t, index, t, None if t else self.initial) from None
        far = float(limits.NUMBER)
        boxed = replace(relaxed, lower=relaxed.lower.clip(-far), upper=relaxed.upper.clip(max=far))
        column = abs(boxed.cost * np.asarray(solver.solve(boxed).point)).argmax()
        name = self.names[t, index][column - len(self.initial)]
        raise InputError(f"{place} is unbounded: its cost falls without end with {name}; bound it")


def _money_of(programs: Sequence[Milp]) -> float:
    """A power of two, so that no number loses a digit. A solver's tolerances are absolute."""
    sizes = abs(np.concatenate([program.cost for program in programs]))
    if not sizes.any():
        return 1.0
    least = max(sizes[sizes > 0].min(), sizes.max() / limits.COST_SPREAD)
    return 2.0 ** round(math.log2(math.sqrt(least * sizes.max()) / MIDDLE_COST))
