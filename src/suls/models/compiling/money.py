"""The unit in which a solver gets a model's costs.

The costs alone do not tell it, as the largest may stand there only to forbid something and the
least only to break a tie. So it comes from what plans pay on a few scenarios.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime, SolverError
from suls.milp.milp import Copies, Milp
from suls.milp.outliers import relaxation
from suls.milp.solvers import Tolerances
from suls.milp.warm import ArraySolver
from suls.models.compiling.scaling import QUANTITY, Key, power_of_two_below
from suls.models.compiling.spread import Labels, too_far_apart
from suls.models.model import Model

# So many scenarios are tried, or fewer if that keeps to so many coefficients in all.
SCENARIOS, COEFFICIENTS = 8, 200_000
# In a solver's money: the mean price of what a plan does, as far as its cost stays in this range.
PRICE, PLAN_COSTS = 16, (2**12, 2**24)
LARGEST_CONSTANT = 2**30


class Spending(NamedTuple):
    """What a plan pays and earns in all, and the sum of the amounts that have a price."""

    money: float
    amounts: float


def choose_money(
    model: Model,
    programs: Mapping[Key, Milp],
    initial: Floats,
    guess: float,
    labels: Callable[[Key], Labels],
    clock: Clock,
) -> float:
    """A power of two. The `programs` have the solver's quantities, and the user's money."""
    prices = {key: _costs_of_usual_amounts(program) for key, program in programs.items()}
    constants = sum(
        max(abs(programs[key].constant) for key in keys) for keys in _by_stage(programs)
    )
    all_prices = np.concatenate(list(prices.values()))
    if not all_prices.any():
        return power_of_two_below(constants / PLAN_COSTS[0] or 1.0)

    spending = _mean_spending(model, programs, initial, guess, clock)
    if not spending.money:
        spending = Spending(float(np.quantile(all_prices[all_prices > 0], 0.25, method="lower")), 0)
    dearest = max(prices, key=lambda key: prices[key].max(initial=0.0))
    if prices[dearest].max() > limits.COST_SPREAD * (spending.money + constants):
        named, column = labels(dearest), int(prices[dearest].argmax())
        raise too_far_apart(
            named.place,
            f"the cost {named.costs[column]:.3g} of {named.columns[column]}, which comes to "
            f"{prices[dearest][column]:.3g} on a usual amount,",
            f"the cost of a whole plan, about {spending.money + constants:.3g},",
            "lower the costs that only serve to forbid something",
        )
    money = spending.money / np.clip(PRICE * spending.amounts, *PLAN_COSTS)
    return power_of_two_below(max(money, constants / LARGEST_CONSTANT))


def _by_stage(programs: Mapping[Key, Milp]) -> list[list[Key]]:
    stages: dict[int, list[Key]] = {}
    for key in programs:
        stages.setdefault(key[0], []).append(key)
    return list(stages.values())


def _costs_of_usual_amounts(program: Milp) -> Floats:
    most = np.maximum(abs(program.lower), abs(program.upper))
    return abs(program.cost) * np.minimum(most, np.where(program.integer, 1, 2**QUANTITY))


def _mean_spending(
    model: Model, programs: Mapping[Key, Milp], initial: Floats, guess: float, clock: Clock
) -> Spending:
    solver, found, coefficients = ArraySolver("highs", Tolerances(0.0, 1e-6)), [], 0
    for scenario in model.draw(np.random.default_rng(0), SCENARIOS).tolist():
        path = _linked([programs[key] for key in enumerate(scenario)], initial)
        with suppress(SolverError):  # A fault of the model is named once a stage meets it.
            found.append(_spending(path, guess, solver, clock))
        if (coefficients := coefficients + len(path.values)) > COEFFICIENTS:
            break
    return Spending(*np.mean(found or [Spending(0.0, 0.0)], axis=0).tolist())


def _linked(programs: Sequence[Milp], initial: Floats) -> Milp:
    """One scenario, known in advance."""
    states, size, copies = np.arange(len(initial))[None], len(initial), []
    entering = states
    for program in programs:
        copies.append(Copies(program, entering, np.ones(1)))
        entering, size = size + states, size + program.size - len(initial)
    return Milp().with_columns(0.0, initial, initial).with_copies(copies)


def _spending(path: Milp, guess: float, solver: ArraySolver, clock: Clock) -> Spending:
    """Of the LP's plan, with each integer that it uses at all rounded up."""
    lp = replace(relaxation(path), cost=(path.cost / guess).clip(-1e12, 1e12), constant=0.0)
    point = solver.solve(lp, clock.remaining()).point
    if point is None:
        raise OutOfTime
    amounts = abs(point.round(7))
    amounts = np.where(path.integer, np.ceil(amounts), amounts)[path.cost != 0]
    return Spending(float((abs(path.cost[path.cost != 0]) * amounts).sum()), float(amounts.sum()))
