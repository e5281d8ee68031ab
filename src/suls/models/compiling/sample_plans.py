"""What plans do on a few scenarios, each known in advance. That tells the sizes that matter."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime, SolverError
from suls.milp.milp import Copies, Milp
from suls.milp.outliers import relaxation
from suls.milp.solvers import Tolerances
from suls.milp.warm import WarmModel
from suls.models.compiling.scaling import Key
from suls.models.model import Model

# So many scenarios are tried, or fewer if that keeps to so many coefficients in all.
SCENARIOS, COEFFICIENTS = 8, 200_000

# For each stage and outcome of a scenario, the size of each column's value.
Plan = dict[Key, Floats]


def sample_plans(
    model: Model, programs: Mapping[Key, Milp], initial: Floats, money: float, clock: Clock
) -> list[Plan]:
    """Those of the LP relaxations, with each integer that they use at all rounded up.

    The `programs` have a solver's quantities, and `money` is a guess at a unit for their costs.
    """
    solver, plans, coefficients = WarmModel("highs", Tolerances(0.0)), [], 0
    for scenario in model.draw(np.random.default_rng(0), SCENARIOS).tolist():
        keys = list(enumerate(scenario))
        path, columns = _linked([programs[key] for key in keys], initial)
        lp = replace(relaxation(path), cost=(path.cost / money).clip(-1e12, 1e12), constant=0.0)
        with suppress(SolverError):  # A fault of the model is named once a stage meets it.
            if (point := solver.solve(lp, clock.remaining()).point) is None:
                raise OutOfTime
            sizes = abs(point.round(7))
            sizes = np.where(path.integer, np.ceil(sizes), sizes)
            plans.append({key: sizes[own] for key, own in zip(keys, columns, strict=True)})
        if (coefficients := coefficients + len(path.values)) > COEFFICIENTS:
            break
    return plans


def _linked(programs: Sequence[Milp], initial: Floats) -> tuple[Milp, list[np.ndarray]]:
    """Each program after the one before, and the columns that it has there."""
    count, copies, columns = len(initial), [], []
    entering, size = np.arange(count), count
    for program in programs:
        own = size + np.arange(program.size - count)
        copies.append(Copies(program, entering[None], np.ones(1)))
        columns.append(np.append(entering, own))
        entering, size = own[:count], size + len(own)
    return Milp().with_columns(0.0, initial, initial).with_copies(copies), columns
