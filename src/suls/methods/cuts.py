"""The three families of cuts. Each averages over the realizations that start a macro-stage."""

from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.engines.cut import Cut, binary_expansion
from suls.engines.protocol import Engine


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
    """The LP's slope, lifted until it touches the integer subproblem's value function.

    In Phase II the dual of bit k is 2^k times this slope, which is the same cut.
    """
    intercepts = [
        engine.benders_intercept(trial.macro, realization, slope)
        for realization, slope in enumerate(trial.slopes.tolist())
    ]
    return Cut.on_stock(trial.mean(intercepts), trial.mean(trial.slopes), trial.bits)


def integer_optimality(engine: Engine, trial: Trial) -> Cut:
    """θ ≥ Q(û) (1 - Hamming(u, û)): exact at û, and void everywhere else."""
    realizations = range(len(trial.probability))
    value = trial.mean([engine.value(trial.macro, r, trial.stock) for r in realizations])
    state = binary_expansion(trial.stock, trial.bits)
    return Cut(value * (1 - float(state.sum())), 0.0, value * (2 * state - 1))


def lagrangian(engine: Engine, trial: Trial, steps: int) -> Cut:
    """The best multipliers that a subgradient method finds, starting from the LP's duals."""
    weights = 2.0 ** np.arange(trial.bits)
    intercepts, multipliers = zip(
        *(
            engine.lagrangian_dual(trial.macro, realization, trial.stock, slope * weights, steps)
            for realization, slope in enumerate(trial.slopes.tolist())
        ),
        strict=True,
    )
    mean_multipliers = (trial.probability[:, None] * np.array(multipliers)).sum(axis=0)
    return Cut(trial.mean(list(intercepts)), 0.0, mean_multipliers)
