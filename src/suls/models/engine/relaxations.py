"""The LP relaxations of a node's subproblems at a trial state, in the solver's units."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError, OutOfTime
from suls.milp.milp import Solution
from suls.milp.outliers import relaxation
from suls.milp.solvers import NoOptimum
from suls.models.engine.inequalities import ModelInequalities
from suls.models.engine.subproblem import Subproblem
from suls.sddip.trial import Relaxed


def relax(
    subproblems: Sequence[Subproblem], state: Floats, own: ModelInequalities | None, clock: Clock
) -> Relaxed:
    try:
        if own:
            solutions = [_with_inequalities(one, state, own, clock) for one in subproblems]
        else:
            solutions = _together(subproblems, state, clock)
    except NoOptimum:
        for subproblem in subproblems:
            subproblem.plan(state, clock)  # It says so if the fault is the model's.
        if not own:
            raise
        raise InputError(
            f"{own.place} left an LP without a solution; each of its inequalities must hold for "
            "every feasible plan of the subtree, with any entering state"
        ) from None
    if not all(found.is_optimal for found in solutions):
        raise OutOfTime
    return Relaxed(
        slopes=np.array([np.asarray(found.reduced_costs)[: len(state)] for found in solutions]),
        values=np.array([found.bound for found in solutions]),
        is_exact=np.array(list(map(_is_exact, subproblems, solutions))),
    )


def _is_exact(subproblem: Subproblem, found: Solution) -> bool:
    return not subproblem.pool and (found.point is None or subproblem.is_solved_by(found.point))


def _together(subproblems: Sequence[Subproblem], state: Floats, clock: Clock) -> list[Solution]:
    """Siblings on one lane are solved one after another, and sent only their differences."""
    batches = defaultdict(list)
    solutions: dict[Subproblem, Solution] = {}
    for one in subproblems:
        batches[one.siblings, one.lane.main].append(one)
    for (siblings, solver), batch in batches.items():
        chosen = [one.variant for one in batch]
        found = solver.solve_relaxations(siblings.milp, state, siblings.variants, chosen, clock)
        solutions |= dict(zip(batch, found, strict=True))
    return [solutions[one] for one in subproblems]


def _with_inequalities(
    subproblem: Subproblem, state: Floats, own: ModelInequalities, clock: Clock
) -> Solution:
    """One round of Algorithm 1."""

    def solve() -> Solution:
        lp = relaxation(subproblem.milp.with_rows(subproblem.pool)).entered_with(state)
        return subproblem.lane.with_inequalities.solve(lp, clock.remaining())

    found = solve()
    if found.point is not None and (violated := own.violated(subproblem.tree, found.point)):
        subproblem.pool += violated
        return solve()
    return found
