"""The LP relaxations of subproblems, with the user's inequalities, in the solver's units."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp.milp import Row, Solution
from suls.milp.warm import WarmModel
from suls.models.dead_ends import solved_from
from suls.models.engine.inequalities import ModelInequalities
from suls.models.engine.proofs import proven
from suls.models.engine.subproblem import Subproblem
from suls.sddip.trial import Relaxed
from suls.threads import map_in_lanes


class Unserved(Exception):
    """These `subproblems` have no solution from a state.

    It is raised once all lanes have finished, so that no warm model depends on the threads.
    """

    def __init__(self, subproblems: Sequence[Subproblem]) -> None:
        self.subproblems = subproblems


class Relaxations:
    """If it `proves` the inequalities, the LPs' own cuts can stand. Otherwise they give slopes."""

    def __init__(
        self, own: ModelInequalities | None, proves: bool, clock: Clock, threads: int
    ) -> None:
        self.own, self._proves, self._clock, self._threads = own, proves, clock, threads

    def of_node(
        self, subproblems: Sequence[Subproblem], state: Floats, finds_exact: bool
    ) -> Relaxed:
        """Unless it `finds_exact` ones, no LP counts as exact, which saves reading their points."""
        solutions = self._solve(subproblems, state, with_points=finds_exact)
        is_proven = np.array([not one.unproven for one in subproblems])
        is_whole = [
            finds_exact and one.is_solved_by(np.asarray(found.point))
            for one, found in zip(subproblems, solutions, strict=True)
        ]
        return Relaxed(
            slopes=np.array([np.asarray(found.reduced_costs)[: len(state)] for found in solutions]),
            values=np.array([found.bound for found in solutions]),
            is_proven=is_proven,
            is_exact=is_proven & is_whole,
        )

    def plan(self, subproblem: Subproblem, state: Floats) -> Floats:
        (found,) = self._solve([subproblem], state, with_points=True)
        return np.asarray(found.point)

    def _solve(
        self, subproblems: Sequence[Subproblem], state: Floats, with_points: bool
    ) -> list[Solution]:
        if self.own or any(one.pool for one in subproblems):
            solutions = self._with_inequalities(subproblems, state)
        else:
            solutions = self._together(subproblems, state, with_points)
        pairs = zip(subproblems, solutions, strict=True)
        if unserved := [one for one, found in pairs if found.bound == math.inf]:
            raise Unserved(unserved)
        return solutions

    def _add(self, subproblem: Subproblem, rows: Sequence[Row]) -> None:
        tree, solver = subproblem.tree.milp, subproblem.lane.proofs
        for row in rows:
            safe = proven(row, tree, solver, self._clock) if self._proves else None
            subproblem.add_inequality(safe or row, is_proven=bool(safe))

    def _together(
        self, subproblems: Sequence[Subproblem], state: Floats, with_points: bool
    ) -> list[Solution]:
        """Siblings on one lane are solved one after another, and sent only their differences."""
        by_lane = defaultdict(list)
        for one in subproblems:
            by_lane[one.siblings, one.lane].append(one)
        batches = [sorted(batch, key=lambda one: one.variant) for batch in by_lane.values()]

        def solve(batch: list[Subproblem]) -> list[Solution]:
            varied, chosen = batch[0].siblings.lps, [one.variant for one in batch]
            solver = batch[0].lane.main
            found = solver.solve_variants(varied, chosen, state, with_points, self._clock)
            return [
                self._completed(*pair, solver, state) for pair in zip(found, batch, strict=True)
            ]

        solutions: dict[Subproblem, Solution] = {}
        lanes = [batch[0].ready_lane() for batch in batches]
        for batch, found in zip(
            batches, map_in_lanes(solve, batches, lanes, self._threads), strict=True
        ):
            solutions |= zip(batch, found, strict=True)
        return [solutions[one] for one in subproblems]

    def _with_inequalities(
        self, subproblems: Sequence[Subproblem], state: Floats
    ) -> list[Solution]:
        """One round of Algorithm 1. The user's function runs on this thread alone."""

        def solve(subproblem: Subproblem) -> Solution:
            varied, solver = subproblem.strengthened.lps, subproblem.lane.with_inequalities
            (found,) = solver.solve_variants(varied, [0], state, True, self._clock)
            return self._completed(found, subproblem, solver, state)

        def solve_again(place: int) -> Solution:
            if not violated[place]:
                return solutions[place]
            self._add(subproblems[place], violated[place])
            return solve(subproblems[place])

        lanes = [one.ready_lane() for one in subproblems]
        solutions = map_in_lanes(solve, subproblems, lanes, self._threads)
        # A run may have been resumed with its pools alone.
        if not self.own or any(found.point is None for found in solutions):
            return solutions
        violated = [
            self.own.violated(one.tree, np.asarray(found.point))
            for one, found in zip(subproblems, solutions, strict=True)
        ]
        return map_in_lanes(
            solve_again, range(len(lanes)), lanes, self._threads if any(violated) else 1
        )

    def _completed(
        self, found: Solution | None, subproblem: Subproblem, solver: WarmModel, state: Floats
    ) -> Solution:
        """An LP without a solution may lack one only by a tolerance. Otherwise its bound is inf."""
        if found and not found.is_optimal:
            raise OutOfTime
        if found:
            return found
        lp = subproblem.strengthened.lps.exactly(0 if subproblem.unproven else subproblem.variant)
        if not (found := solved_from(state, lp, solver, self._clock)):
            return Solution(math.inf)
        point, slopes = (
            np.asarray(part)[: len(state)] for part in (found.point, found.reduced_costs)
        )
        return found._replace(bound=found.bound + float((slopes * (state - point)).sum()))
