"""The first cuts of a model whose LPs would be unbounded without them.

Whether an LP is bounded does not depend on its entering state. So one pass from the last stage to
the first settles it for a whole run, and no state is ever given a bound of ours.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError, OutOfTime
from suls.methods.cut import Cut
from suls.milp.outliers import FAR, relaxation
from suls.milp.rays import falling_ray
from suls.models.dead_ends import nearest
from suls.models.engine.future import Future
from suls.models.engine.subproblem import Subproblem
from suls.models.tree import Tree
from suls.sddip.engine import StateExcluded

# In the solver's units: how far the first cut lies along a ray, and the factor for going further.
FIRST_DISTANCE, FURTHER = 2.0**8, 2.0**4
NEAR = 0.01  # A state within this share of that distance has come back from afar.
DIRECTIONS = 64  # So many are followed from one macro-stage to the next.
STEEPER = 1e-9


class FarState(NamedTuple):
    """It enters stage `t` after the outcome `last`, from far out in some `direction`."""

    t: int
    last: int
    state: Floats
    direction: Floats


class Lps(Protocol):
    """The LPs of an engine, each node by its first stage and the outcome before."""

    futures: Sequence[Future]

    def future_after(self, t: int, last: int) -> Future: ...

    def lp_cut(self, t: int, last: int, state: Floats) -> Cut: ...

    def lp_plans(self, t: int, last: int, state: Floats) -> list[tuple[Tree, Floats]]: ...

    def no_plan(self) -> InputError: ...


def make_bounded(subproblem: Subproblem, lps: Lps, clock: Clock) -> None:
    """Go far along each ray of its LP, and cut there. The later stages must be bounded already."""
    tree, solver, distance = subproblem.tree, subproblem.lane.scratch, FIRST_DISTANCE
    initial = tree.model.initial
    while clock.remaining():
        lp = relaxation(subproblem.milp)
        if (ray := falling_ray(lp.entered_with(0 * initial), solver)) is None:
            return
        if not (start := nearest(initial, lp, solver, clock)):
            raise lps.no_plan()
        directions = ray[tree.leaving_columns]
        directions = directions / (abs(directions).max(initial=0.0) or 1.0)
        states = start.point[tree.leaving_columns] + distance * directions
        ends = zip(tree.lasts, states, directions, strict=False)
        far = [FarState(tree.stages.stop, *end) for end in ends]

        version = _version(lps)
        _cut_at(far, lps)
        if _version(lps) == version:  # The fault may lie with the cuts of the stages beyond.
            for layer in reversed(list(_onward_from(far, distance, lps))):
                _cut_at(layer, lps)
        if _version(lps) == version and (distance := distance * FURTHER) > FAR:
            raise tree.unbounded(ray)
    raise OutOfTime


def _version(lps: Lps) -> int:
    return sum(future.version for future in lps.futures)


def _cut_at(far: Iterable[FarState], lps: Lps) -> None:
    """A cut is kept if it rises faster than all others do in its state's direction."""
    for t, last, state, direction in far:
        with suppress(StateExcluded):
            cut, future = lps.lp_cut(t, last, state), lps.future_after(t, last)
            rises = (future.held.money * future.held.lines.slopes * direction).sum(axis=1)
            margin = STEEPER * abs(cut.slopes).max(initial=0.0)
            if (cut.slopes * direction).sum() > rises.max(initial=-np.inf) + margin:
                future.add(cut, is_kept=True)


def _onward_from(far: list[FarState], distance: float, lps: Lps) -> Iterator[list[FarState]]:
    """For each later macro-stage, the states to which plans lead from there while they stay far."""
    while far:
        reached = {}
        for t, last, state, _ in far:
            with suppress(StateExcluded):
                for tree, point in lps.lp_plans(t, last, state):
                    for later, left in zip(tree.lasts, point[tree.leaving_columns], strict=False):
                        if (size := abs(left).max()) > NEAR * distance:
                            key = later, ((left / size).round(2) + 0.0).tobytes()
                            reached[key] = FarState(tree.stages.stop, later, left, left / size)
        listed = list(reached.values())
        far = listed[:: len(listed) // DIRECTIONS + 1]
        yield far
