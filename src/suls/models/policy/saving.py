"""A policy's cuts and inequalities as arrays in the user's units, for a saved run."""

from collections.abc import Mapping, Sequence

import numpy as np

from suls.arrays import ArrayBundle
from suls.methods.cut import BinaryCode, CutSet
from suls.methods.settings import Settings
from suls.milp.milp import Row
from suls.models.compiling.scaling import Key
from suls.models.cost_to_go import CostToGo
from suls.models.policy.rule import CutRule
from suls.models.tree import Subtrees

PLACE = "policy"


def export(rule: CutRule) -> ArrayBundle:
    units, arrays = 1 / rule.model.state_units, ArrayBundle()
    for (t, last), future in rule.futures.items():
        arrays |= export_cuts(f"{PLACE}/{t}/{last}/", future.cuts.in_units(units))
        arrays |= export_cuts(
            f"{PLACE}/{t}/{last}/feasibility_", future.feasibility.in_units(units)
        )
    return arrays | export_rows(f"{PLACE}/inequalities", rule.inequalities, rule.subtrees)


def restore(
    arrays: ArrayBundle, subtrees: Subtrees, code: BinaryCode, settings: Settings
) -> CutRule:
    model, futures = subtrees.model, {}
    for t, last in subtrees.futures:
        cuts, feasibility = (
            restore_cuts(f"{PLACE}/{t}/{last}/{kind}", arrays, code).in_units(model.state_units)
            for kind in ("", "feasibility_")
        )
        futures[t, last] = CostToGo(cuts, feasibility, model.floor(t, last), model.money, code)
    rows = restore_rows(f"{PLACE}/inequalities", arrays, subtrees)
    return CutRule(subtrees, futures, rows, settings)


def export_cuts(prefix: str, cuts: CutSet) -> ArrayBundle:
    named = {f"{prefix}cuts": cuts.linear, f"{prefix}relu_cuts": cuts.relu}
    return {name: lines for name, lines in named.items() if len(lines)}


def restore_cuts(prefix: str, arrays: ArrayBundle, code: BinaryCode) -> CutSet:
    states = len(code.lower)
    linear = np.reshape(arrays.get(f"{prefix}cuts", ()), (-1, 1 + states + code.size))
    return CutSet(linear, np.reshape(arrays.get(f"{prefix}relu_cuts", ()), (-1, 1 + 3 * states)))


def export_rows(place: str, pools: Mapping[Key, Sequence[Row]], subtrees: Subtrees) -> ArrayBundle:
    arrays = {}
    for (t, outcome), rows in pools.items():
        units = subtrees.get(t, outcome).column_units
        entries = [
            (number, column, value / units[column])
            for number, row in enumerate(rows)
            for column, value in row.terms.items()
        ]
        arrays[f"{place}/{t}/{outcome}/entries"] = np.reshape(entries, (-1, 3))
        arrays[f"{place}/{t}/{outcome}/bounds"] = np.array([(row.least, row.most) for row in rows])
    return arrays


def restore_rows(place: str, arrays: ArrayBundle, subtrees: Subtrees) -> dict[Key, list[Row]]:
    pools = {}
    for t, outcome in subtrees.model.programs:
        bounds = arrays.get(f"{place}/{t}/{outcome}/bounds", ())
        if rows := [Row({}, least, most) for least, most in bounds]:
            for number, column, value in arrays[f"{place}/{t}/{outcome}/entries"]:
                rows[int(number)].terms[int(column)] = value
            pools[t, outcome] = list(map(subtrees.get(t, outcome).in_its_units, rows))
    return pools
