"""States from which a subtree has no solution: the cut against one, and its name in a message."""

from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.methods.cut import BentCut, Cut
from suls.milp.milp import Milp, Row, Solution
from suls.milp.solvers import NoOptimum, Tolerances
from suls.milp.warm import WarmModel
from suls.models.model import Model
from suls.models.tree import Tree

# In the solver's units. The stage before may miss a feasibility cut by its solver's tolerance, so a
# state this near to a feasible one counts as that.
EDGE = 2e-6


class Nearest(NamedTuple):
    """A solution that moves the entering state by the least `distance`, and that one's `slopes`."""

    distance: float
    point: Floats
    slopes: Floats | None


def solved_from(
    state: Floats, milp: Milp, solver: WarmModel, clock: Clock, known: float = inf
) -> Solution | None:
    """The best solution that is entered with `state`, if it has any."""
    give = np.where(milp.integer[: len(state)], 0.0, EDGE)
    for room in (0 * give, give) if give.any() else (give,):
        with suppress(NoOptimum):
            entered = milp.entered_within(state - room, state + room)
            found = solver.solve(entered, clock.remaining(), known=known)
            if not found.is_optimal:
                raise OutOfTime
            return found
    return None


def nearest(
    state: Floats, milp: Milp, solver: WarmModel, clock: Clock, prices: Floats | None = None
) -> Nearest | None:
    """By Σ price · |z - state| over the entering states z. None if no state has a solution."""
    count, size = len(state), milp.size
    prices = np.ones(count) if prices is None else prices
    wanted, up, down = size, size + count, size + 2 * count
    links = [
        Row({i: 1.0, wanted + i: -1.0, up + i: -1.0, down + i: 1.0}, 0, 0) for i in range(count)
    ]
    moved = milp.scaled(0.0).with_columns(0.0, state, state)
    moved = moved.with_columns(np.tile(prices, 2), 0.0, inf).with_rows(links)
    try:
        found = solver.solve(moved, clock.remaining())
    except NoOptimum:
        return None
    if not found.is_optimal or found.point is None:
        raise OutOfTime
    slopes = None if found.reduced_costs is None else found.reduced_costs[wanted:up]
    return Nearest(found.bound, found.point[:size], slopes)


def linear_feasibility_cut(state: Floats, found: Nearest, bits: int) -> Cut:
    """An LP's distance is convex in the state, and must be 0."""
    assert found.slopes is not None
    return Cut(found.distance - float((found.slopes * state).sum()), found.slopes, np.zeros(bits))


def integer_feasibility_cut(state: Floats, distance: float, is_integer: np.ndarray) -> BentCut:
    """The integer states must move by the `distance`, in all."""
    slopes = is_integer.astype(float)
    return BentCut(state * slopes, float(round(distance)), slopes, -slopes)


def describe(tree: Tree, state: Floats, told_as: tuple[Model, int] | None = None) -> str | None:
    """The first of its stages that a subtree cannot serve, with the states that are to blame.

    It is None if the subtree has a solution. Its root may be `told_as` an outcome of another model.
    """
    model, t, solver = tree.model, tree.stages[0], WarmModel("highs", Tolerances(0.0))
    source, index = told_as or (model.model, int(tree.outcome[0]))
    for last in tree.stages:
        roots = tree.outcome[:1].tolist()
        shorter = Tree(model, range(t, last + 1), roots, [1.0], lambda *key: tree.programs[key])
        milp = shorter.milp.entered_within(*model.declared)
        if solved_from(state, milp.scaled(0.0), solver, Clock()):
            continue
        return source.dead_end(
            t, index, last, blamed(tree, state, nearest(state, milp, solver, Clock()))
        )
    return None


def blamed(tree: Tree, state: Floats, found: Nearest | None) -> dict[object, float]:
    """By name and in the user's units, the states that the nearest solution has to move."""
    model = tree.model
    moves = abs(found.point[: len(state)] - state) if found else np.zeros(len(state))
    values = zip(model.model.states, (state * model.state_units).tolist(), moves, strict=True)
    return {name: value for name, value, move in values if move > EDGE / 10}
