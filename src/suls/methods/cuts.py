"""The three families of cuts. Each averages over the realizations that start a macro-stage."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.engines.cut import Cut, binary_expansion
from suls.engines.protocol import Ascent, Engine
from suls.methods.settings import Settings


class Trial(NamedTuple):
    """A macro-stage entered with a sampled stock, and the slopes of its LP relaxations there."""

    macro: int
    stock: float
    probability: Floats
    slopes: Floats
    bits: int

    def mean(self, values: list[float] | Floats) -> float:
        # Not a dot product, whose rounding would depend on the BLAS library.
        return float((self.probability * values).sum())


def strengthened_benders(engine: Engine, trial: Trial) -> Cut:
    """The LP's slope, lifted until it touches the integer subproblem's value function."""
    intercepts = [
        engine.benders_intercept(trial.macro, realization, slope)
        for realization, slope in enumerate(trial.slopes.tolist())
    ]
    return Cut.on_stock(trial.mean(intercepts), trial.mean(trial.slopes), trial.bits)


def strengthened_benders_on_bits(engine: Engine, trial: Trial, settings: Settings) -> Cut:
    """The same in Phase II, where proportional duals give the very cut of Phase I."""
    if settings.bit_duals == "proportional":
        return strengthened_benders(engine, trial)
    return _ascend(engine, trial, bit_duals(trial, settings.bit_duals), Ascent(evaluations=1))


def integer_optimality(engine: Engine, trial: Trial) -> Cut:
    """θ ≥ Q(û) (1 - Hamming(u, û)): exact at û, and void everywhere else."""
    realizations = range(len(trial.probability))
    value = trial.mean([engine.value(trial.macro, r, trial.stock) for r in realizations])
    state = binary_expansion(trial.stock, trial.bits)
    return Cut(value * (1 - float(state.sum())), 0.0, value * (2 * state - 1))


def lagrangian(engine: Engine, trial: Trial, settings: Settings) -> Cut:
    """The best multipliers that a subgradient method finds, starting from the LP's duals."""
    ascent = Ascent(settings.lagrangian_steps, settings.lagrangian_step_rule == "doubled")
    return _ascend(engine, trial, bit_duals(trial, settings.bit_duals), ascent)


def bit_duals(trial: Trial, choice: str) -> Floats:
    """The duals of the copy constraints z_k = û_k, with a line for each realization.

    Under the bounds 0 ≤ z_k ≤ 1 they are not unique. 2^k times the slope is one choice. A bound
    that is tight can carry a dual of the right sign in its place, which leaves it clipped to 0.
    """
    duals = trial.slopes[:, None] * 2.0 ** np.arange(trial.bits)
    if choice == "clipped":
        is_set = binary_expansion(trial.stock, trial.bits) == 1
        return np.where(is_set, np.maximum(duals, 0.0), np.minimum(duals, 0.0))
    return duals


def _ascend(engine: Engine, trial: Trial, starts: Floats, ascent: Ascent) -> Cut:
    intercepts, multipliers = zip(
        *(
            engine.lagrangian_dual(trial.macro, realization, trial.stock, start, ascent)
            for realization, start in enumerate(starts)
        ),
        strict=True,
    )
    mean_multipliers = (trial.probability[:, None] * np.array(multipliers)).sum(axis=0)
    return Cut(trial.mean(list(intercepts)), 0.0, mean_multipliers)
