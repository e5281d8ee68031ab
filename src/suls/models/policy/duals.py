"""The prices of a stage's constraints, as its plan has them."""

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import SolverError
from suls.milp.milp import Milp
from suls.milp.outliers import relaxation
from suls.milp.warm import WarmModel
from suls.models.dead_ends import solved_from
from suls.models.policy.rule import Rule
from suls.models.policy.walks import Step


def duals_of(rule: Rule, step: Step, solver: WarmModel) -> dict[str, float]:
    """By name: how the cost from this stage on grows with each constraint's right-hand side.

    They are those of the LP of the rest of the macro-stage, with the plan's integers fixed.
    """
    (event, state, _), (plan, node) = step
    tree = rule.open_tree(event)
    planned = plan.point[plan.tree.columns_of(tree, int(plan.tree.parent[node]))]
    solver.forget()
    for keeps_limits in (True, False):
        milp = _with_integers_at(planned, rule.open_milp(tree, keeps_limits))
        # Bent cuts have binaries of their own.
        if milp.integer[len(planned) :].any():
            found = solved_from(state, milp, solver, Clock())
            if not found or found.point is None:
                continue
            milp = _with_integers_at(found.point, milp)
        if (
            found := solved_from(state, relaxation(milp), solver, Clock())
        ) and found.duals is not None:
            program, names = rule.root_of(event)
            scale = rule.model.model.sign * rule.model.money / program.units.rows[: len(names)]
            return dict(zip(names, (scale * found.duals[: len(names)] + 0.0).tolist(), strict=True))
    raise SolverError(f"the LP for the duals of {event.source.place(event.t, event.index)} failed")


def _with_integers_at(point: Floats, milp: Milp) -> Milp:
    """Those among the first columns, as many as the `point` has."""
    count = len(point)
    ends = (np.where(milp.integer[:count], point, end[:count]) for end in (milp.lower, milp.upper))
    return milp.entered_within(*ends)
