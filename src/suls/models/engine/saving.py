"""What a saved run holds of the engine besides its cuts, in the user's units."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import ArrayBundle
from suls.clock import Clock
from suls.methods.cut import BinaryCode, cuts_in
from suls.models.engine.future import Future
from suls.models.engine.subproblems import Subproblems
from suls.models.policy.saving import export_cuts, export_rows, restore_cuts, restore_rows

POOLS = "inequalities"


def export(futures: Sequence[Future], subproblems: Subproblems) -> ArrayBundle:
    units, arrays = subproblems.subtrees.model.state_units, ArrayBundle()
    for node, future in enumerate(futures):
        arrays[f"trials/{node}"] = future.trials * units
        arrays |= export_cuts(
            f"{node - 1}/feasibility_", future.feasibility.cuts.in_units(1 / units)
        )
    pools = {key: one.pool for key, one in subproblems.built.items() if one.pool}
    for t, outcome in pools:
        arrays[f"{POOLS}/{t}/{outcome}/unproven"] = np.array(subproblems.built[t, outcome].unproven)
    return arrays | export_rows(POOLS, pools, subproblems.subtrees)


def restore(
    arrays: ArrayBundle, futures: Sequence[Future], subproblems: Subproblems, code: BinaryCode
) -> None:
    units = subproblems.subtrees.model.state_units
    for node, future in enumerate(futures):
        for state in arrays[f"trials/{node}"]:
            future.note_trial(state / units)
        feasibility = restore_cuts(f"{node - 1}/feasibility_", arrays, code).in_units(units)
        for cut in cuts_in(*feasibility, len(units)):
            future.add_feasibility_cut(cut)
    for (t, outcome), rows in restore_rows(POOLS, arrays, subproblems.subtrees).items():
        subproblem = subproblems.get(t, outcome, Clock())
        # A run does not record which of a pool's rows are the unproven ones.
        unproven = int(arrays.get(f"{POOLS}/{t}/{outcome}/unproven", len(rows)))
        for row in rows:
            subproblem.add_inequality(row, is_proven=not unproven)
        subproblem.unproven = unproven


def has_pools(arrays: ArrayBundle) -> bool:
    return any(name.startswith(POOLS) for name in arrays)
