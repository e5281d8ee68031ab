"""Stages that hold for any entering state, in the units of a compiled model.

A compiled stage holds only for the states that its own model can reach, as its big Ms were lowered.
A policy that meets other outcomes can go beyond those.
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.clock import Clock
from suls.milp.milp import Milp
from suls.milp.outliers import relaxation
from suls.milp.reach import reach_of
from suls.milp.solvers import NoOptimum, Tolerances
from suls.milp.warm import WarmModel
from suls.models.compiling.compiled import CompiledModel, Program
from suls.models.compiling.scaling import Key, Units, choose_units
from suls.models.compiling.spread import (
    labels_of,
    with_dear_columns_refined,
    with_every_term_resolved,
    without_negligible_terms,
)
from suls.models.compiling.stage import StageBlock


class Written(NamedTuple):
    """`constraints` name the first rows of the `program`."""

    program: Program
    constraints: list[str]


def own_stage(model: CompiledModel, t: int, outcome: int) -> Written:
    block, units = StageBlock(model.model, t, outcome), model.units[t, outcome]
    milp = _scaled(block.arrays().without_limits_from(limits.MODEL_NUMBER), units, model)
    return Written(Program(milp, units, model.names[t, outcome]), block.constraint_names())


def unseen_stage(model: CompiledModel, block: StageBlock, arrays: Milp) -> Written:
    """Its units depend on nothing but itself, so that no decision can betray a later outcome."""
    milp, count = arrays.without_limits_from(limits.MODEL_NUMBER), len(model.initial)
    of_states = np.concatenate((np.tile(model.state_units, 2), np.ones(milp.size - 2 * count)))
    sizes, key = reach_of(milp).sizes, (0, 0)
    chosen, _ = choose_units(
        {key: milp.in_units(of_states, np.ones(len(milp.lengths)))},
        {key: sizes / of_states},
        {},
        np.zeros(count),
        Clock(),
        keeps_states=True,
    )
    units = Units(chosen[key].columns * of_states, chosen[key].rows)
    units = with_every_term_resolved(milp, units, sizes, partial(labels_of, block))
    milp, units = with_dear_columns_refined(_scaled(milp, units, model), units, count)
    return Written(Program(milp, units, block.names()), block.constraint_names())


def floors_for_any_state(model: CompiledModel) -> dict[Key, float]:
    """Within the declared bounds. Where there is none, the one for the model's own reach stays."""
    solver, least = WarmModel("highs", Tolerances(0.0)), dict.fromkeys(model.programs, -np.inf)
    for key, milp in model.programs.items():
        milp = own_stage(model, *key).program.milp if key in model.with_lowered_ms else milp
        with suppress(NoOptimum):
            least[key] = solver.solve(relaxation(milp)).bound
    floors = model.floors_from(least)
    return {key: floor if floor > -np.inf else model.floor(*key) for key, floor in floors.items()}


def _scaled(milp: Milp, units: Units, model: CompiledModel) -> Milp:
    return without_negligible_terms(milp.in_units(*units)).scaled(1 / model.money)
