"""Taking over a run that release 0.5.0 saved on a user's model.

Its fingerprint is the same for costs that differ by a power of two, and it scaled only money.
"""

import hashlib
import math
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError
from suls.methods.cut import BinaryCode
from suls.methods.result import Iteration
from suls.milp.milp import Milp
from suls.models.compiling.compiled import CompiledModel
from suls.models.compiling.stage import StageBlock
from suls.models.engine.engine import ModelEngine

# With a coefficient outside these, or costs that lie further apart, its cuts may be false.
SOUND_COEFFICIENTS, SOUND_COST_SPREAD = (1e-9, 1e6), 1e9
CHECKED_TRIALS = 8  # Of each node.


def code_of_declared_bounds(model: CompiledModel) -> BinaryCode:
    states = model.model.states.values()
    widths = [int(state.upper - state.lower).bit_length() * state.integer for state in states]
    return BinaryCode([state.lower for state in states], widths)


class OlderModel:
    def __init__(self, model: CompiledModel) -> None:
        self._model = model.model
        self._programs = [StageBlock(model.model, *key).arrays() for key in model.programs]
        self._costs = _sizes([program.cost for program in self._programs])

    def fingerprint(self) -> str:
        """The matrices of probabilities go in row by row, as they may not fit in memory."""
        money = 1.0
        if len(self._costs):
            least = max(self._costs.min(), self._costs.max() / SOUND_COST_SPREAD)
            money = 2.0 ** round(math.log2(math.sqrt(least * self._costs.max()) / 16))
        arrays = [np.array([state.initial for state in self._model.states.values()])]
        arrays += [row for matrix in self._model.probabilities for row in matrix]
        for program in self._programs:
            arrays += [getattr(program.scaled(1 / money), name) for name in Milp.__match_args__]
        found = hashlib.sha256()
        for array in arrays:
            found.update((np.asarray(array, "<f8") + 0.0).tobytes())
        return found.hexdigest()[:16]

    def was_solved_soundly(self) -> bool:
        entries = _sizes([program.values for program in self._programs])
        least, most = SOUND_COEFFICIENTS
        are_costs_sound = (self._costs * SOUND_COST_SPREAD >= self._costs.max(initial=0.0)).all()
        return bool(are_costs_sound and ((least < entries) & (entries < most)).all())


def require_same_costs(engine: ModelEngine, history: Sequence[Iteration]) -> None:
    """Under other costs, the run's bound or its cuts pass what plans are then found to cost."""
    claims = [(0, engine.initial, entry.lower_bound / engine.model.money) for entry in history[-1:]]
    for node, future in enumerate(engine.futures[1:-1], start=1):
        states = future.trials[:: max(len(future.trials) // CHECKED_TRIALS, 1)]
        claims += zip(repeat(node), states, future.held.at(states).tolist())
    for node, state, claim in claims:
        cost = _cost_with_all_cuts(engine, node, state)
        if claim > cost + 1e-5 * (1 + abs(cost)):
            raise InputError(
                "was saved for other costs, or holds cuts that are false for these; start a new run"
            )


def _cost_with_all_cuts(engine: ModelEngine, node: int, state: Floats) -> float:
    """At least the node's expected V, whichever cuts were held when."""
    costs = [
        one.values_of(plan.point[None], with_all_cuts=True)[0]
        if (plan := one.plan(state, Clock()))
        else math.inf
        for one in engine.subproblems(node)
    ]
    return float((engine.probabilities(node) * costs).sum())


def _sizes(parts: list[np.ndarray]) -> np.ndarray:
    sizes = abs(np.concatenate(parts))
    return sizes[sizes > 0]
