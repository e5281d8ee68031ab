"""What a saved run holds of the engine besides its cuts, in the user's units."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import ArrayBundle
from suls.clock import Clock
from suls.milp.milp import Row
from suls.models.compiling.compiled import CompiledModel
from suls.models.engine.future import Future
from suls.models.engine.inequalities import in_units_of
from suls.models.engine.subproblems import Subproblems


def export(
    model: CompiledModel, futures: Sequence[Future], subproblems: Subproblems
) -> ArrayBundle:
    arrays = {f"trials/{node}": one.trials * model.state_units for node, one in enumerate(futures)}
    for (t, outcome), subproblem in subproblems.built.items():
        if not (pool := subproblem.pool):
            continue
        place, units = f"inequalities/{t}/{outcome}", subproblem.tree.column_units
        entries = [
            (number, column, value / units[column])
            for number, row in enumerate(pool)
            for column, value in row.terms.items()
        ]
        arrays[f"{place}/entries"] = np.reshape(entries, (-1, 3))
        arrays[f"{place}/bounds"] = np.array([(row.least, row.most) for row in pool])
        arrays[f"{place}/unproven"] = np.array(subproblem.unproven)
    return arrays


def restore(
    arrays: ArrayBundle, model: CompiledModel, futures: Sequence[Future], subproblems: Subproblems
) -> None:
    for node, future in enumerate(futures):
        for state in arrays[f"trials/{node}"]:
            future.note_trial(state / model.state_units)
    for t, outcome in model.programs:
        place = f"inequalities/{t}/{outcome}"
        if rows := [Row({}, least, most) for least, most in arrays.get(f"{place}/bounds", ())]:
            for number, column, value in arrays[f"{place}/entries"]:
                rows[int(number)].terms[int(column)] = value
            subproblem = subproblems.get(t, outcome, Clock())
            # A run does not record which of a pool's rows are the unproven ones.
            unproven = int(arrays.get(f"{place}/unproven", len(rows)))
            for row in rows:
                subproblem.add_inequality(in_units_of(subproblem.tree, row), not unproven)
            subproblem.unproven = unproven
