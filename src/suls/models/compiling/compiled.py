"""A model with each stage as arrays, in a solver's units, and with a floor under each."""

import math
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError, OutOfTime
from suls.methods.progress import Meter, without_bar
from suls.milp.milp import Milp
from suls.milp.outliers import relaxation
from suls.milp.rays import falling_ray
from suls.milp.reach import Box, reach_of, with_modest_big_ms
from suls.milp.solvers import NoOptimum, Tolerances, in_money
from suls.milp.warm import WarmModel
from suls.models.chain import Chain
from suls.models.compiling.fingerprint import digest_of, fingerprint_of
from suls.models.compiling.money import choose_money
from suls.models.compiling.sample_plans import Plan, sample_plans
from suls.models.compiling.scaling import Key, Units, choose_units
from suls.models.compiling.spread import (
    Labels,
    labels_of,
    with_dear_columns_refined,
    with_every_term_resolved,
    without_negligible_terms,
)
from suls.models.compiling.stage import StageBlock
from suls.models.model import Model

LARGE_VALUE = 2.0**20


class Program(NamedTuple):
    """A stage in one outcome, in a solver's units. `names` leave out the entering states."""

    milp: Milp
    units: Units
    names: list[str]


class CompiledModel:
    """`programs`, `names`, `units` and `digests` are by stage and outcome, where that can happen.

    A program's first columns are the entering states, and the next the leaving ones. The solver's
    1 stands for `money` in a cost, and for `state_units` in the states. `reach[t]` holds every
    state that stage t can be entered with, and `declared` every state within its bounds.

    It raises `OutOfTime` if the `clock` runs out.
    """

    def __init__(
        self, model: Model, clock: Clock | None = None, meter: Meter = without_bar
    ) -> None:
        self.model, self.chain = model, Chain(model)
        self.stages = range(len(model.outcomes))
        self._clock, self.meter = clock or Clock(), meter
        states = model.states.values()
        self.is_integer = np.array([state.integer for state in states], bool)
        initial = np.array([state.initial for state in states], np.float64)

        self.names: dict[Key, list[str]] = {}
        self.programs: dict[Key, Milp] = {}
        self.units: dict[Key, Units] = {}
        written = self._read_stages()
        self.fingerprint = fingerprint_of(model, self.chain, written)
        self.digests = {key: digest_of(program) for key, program in written.items()}
        self._warn_of_idle_states(written.values())
        programs, sizes, reach = self._within_reach(written, initial)

        self.with_lowered_ms = {
            key for key in programs if (programs[key].values != written[key].values).any()
        }

        plans = self._scale(programs, sizes, {}, initial)
        # Where a model has limits and no demands, only its plans tell which limits are generous.
        if used := self._far_values(plans):
            plans = self._scale(programs, sizes, used, initial)
        self.reach = [Box(*(end / self.state_units for end in box)) for box in reach]
        bounds = np.array([(state.lower, state.upper) for state in states]).reshape(-1, 2)
        bounds = np.where(abs(bounds) < limits.MODEL_NUMBER, bounds, np.copysign(np.inf, bounds))
        self.declared = Box(*(bounds.T / self.state_units))
        self.money = choose_money(self.programs, plans, self._labels)
        for key, program in self.programs.items():
            self.programs[key], self.units[key] = with_dear_columns_refined(
                program.scaled(1 / self.money), self.units[key], len(initial)
            )
        self._floors = self._find_floors()

    def program(self, t: int, outcome: int) -> Program:
        return Program(self.programs[t, outcome], self.units[t, outcome], self.names[t, outcome])

    def entry(self, t: int) -> Milp:
        """The states that enter stage t, as the columns that a tree or its cuts start from."""
        return Milp().with_columns(0.0, *self.reach[t], self.is_integer)

    def floor(self, t: int, last: int) -> float:
        """A bound on the expected cost of stage t and all later ones, after the outcome `last`.

        It is -inf if states without bounds let some stage's cost fall without end.
        """
        return self._floors[t, self.chain.first_alike[t][last]]

    def in_money(self, cost: float) -> float:
        return in_money(cost, self.money)

    def _each(self, keys: Collection[Key], step: str) -> Iterator[Key]:
        for key in self.meter(keys, step):
            if not self._clock.remaining():
                raise OutOfTime
            yield key

    def _read_stages(self) -> dict[Key, Milp]:
        keys = [(t, index) for t in self.stages for index in self.chain.possible[t]]
        programs, names = {}, dict[Hashable, list[str]]()
        for key in self._each(keys, "Compiling"):
            block = StageBlock(self.model, *key)
            if (declared := block.declarations) not in names:
                names[declared] = block.names()
            self.names[key], programs[key] = names[declared], block.arrays()
        return programs

    def _labels(self, key: Key) -> Labels:
        """Only a message needs them, so the stage is built again."""
        return labels_of(StageBlock(self.model, *key))

    def _warn_of_idle_states(self, programs: Iterable[Milp]) -> None:
        """Such a model is valid, but mostly comes of a constraint that is on no block."""
        unread = dict(enumerate(self.model.states))
        for program in programs:
            if not unread:
                return
            read = {*program.columns.tolist(), *program.cost.nonzero()[0].tolist()}
            unread = {column: name for column, name in unread.items() if column not in read}
        for name in unread.values():
            warnings.warn(
                f"no stage uses before[{name!r}], so the state {name!r} links no stages. A "
                "constraint counts only once it is on the block, as in "
                "block.flow = pyo.Constraint(expr=...)",
                stacklevel=4,
            )

    def _within_reach(
        self, written: Mapping[Key, Milp], initial: Floats
    ) -> tuple[dict[Key, Milp], dict[Key, Floats], list[Box]]:
        """The programs with modest big Ms, the sizes of their columns, and the states' reach."""
        count, reach = len(initial), [Box(initial, initial)]
        programs: dict[Key, Milp] = {}
        sizes: dict[Key, Floats] = {}
        for t in self.stages:
            if not self._clock.remaining():
                raise OutOfTime
            keys = [(t, index) for index in self.chain.possible[t]]
            # A limit such as the largest float stands for none, and would overflow.
            parts = [written[key].without_limits_from(limits.MODEL_NUMBER) for key in keys]
            together = Milp.side_by_side([part.entered_within(*reach[t]) for part in parts])
            box = reach_of(together)
            if (box.lower > box.upper).any():  # The solve that meets this names the outcome.
                box = Box(together.lower, together.upper)
            modest = with_modest_big_ms(together, box).in_place_of(parts)
            firsts = np.cumsum([0, *(part.size for part in parts[:-1])])
            programs |= zip(keys, modest, strict=True)
            sizes |= zip(keys, np.split(box.sizes, firsts[1:]), strict=True)
            leaving = firsts[:, None] + np.arange(count, 2 * count)
            reach.append(Box(box.lower[leaving].min(axis=0), box.upper[leaving].max(axis=0)))
        return programs, sizes, reach

    def _scale(
        self,
        programs: Mapping[Key, Milp],
        sizes: Mapping[Key, Floats],
        used: Mapping[Key, Floats],
        initial: Floats,
    ) -> list[Plan]:
        """Bring all but money to a solver's units. Returns some plans in those."""
        units, guess = choose_units(programs, sizes, used, initial, self._clock)
        self.state_units: Floats = next(iter(units.values())).columns[: len(initial)]
        self.initial = initial / self.state_units

        for key in self._each(programs, "Scaling"):
            labels = partial(self._labels, key)
            self.units[key] = with_every_term_resolved(
                programs[key], units[key], sizes[key], labels
            )
            self.programs[key] = without_negligible_terms(programs[key].in_units(*self.units[key]))
        return sample_plans(self.model, self.programs, self.initial, guess, self._clock)

    def _far_values(self, plans: list[Plan]) -> dict[Key, Floats]:
        """Those that are far above their columns' units, in the user's. The others are 0."""
        return {
            key: np.where(sizes > LARGE_VALUE, sizes * self.units[key].columns, 0.0)
            for plan in plans
            for key, sizes in plan.items()
            if (sizes[~self.programs[key].integer] > LARGE_VALUE).any()
        }

    def _find_floors(self) -> dict[Key, float]:
        solver, keys = WarmModel("highs", Tolerances(0.0)), self._each(self.programs, "Bounding")
        return self.floors_from({key: self._least_cost(solver, *key) for key in keys})

    def floors_from(self, least: Mapping[Key, float]) -> dict[Key, float]:
        """By stage and the outcome before, from the `least` cost of each stage in each outcome."""
        end, alike = len(self.stages), self.chain.first_alike
        floors = {(end, last): 0.0 for last in self.chain.distinct_lasts(end)}
        for t in reversed(self.stages):
            for last in self.chain.distinct_lasts(t):
                outcomes, chances = self.chain.after(t, last)
                costs = [least[t, k] + floors[t + 1, alike[t + 1][k]] for k in outcomes.tolist()]
                floors[t, last] = float((chances * costs).sum())
        return floors

    def _least_cost(self, solver: WarmModel, t: int, index: int) -> float:
        """Of the stage's LP relaxation, with any state that can enter it."""
        relaxed, count = relaxation(self.programs[t, index]), len(self.initial)
        with suppress(NoOptimum):
            return solver.solve(relaxed.entered_within(*self.reach[t])).bound
        # If other states would do, the solve that meets the fault names the state and the subtree.
        relaxed = relaxed if t else relaxed.entered_with(self.initial)
        with suppress(NoOptimum):
            return solver.solve(relaxed).bound
        try:
            solver.solve(relaxed.scaled(0.0))
        except NoOptimum:
            initial = {name: state.initial for name, state in self.model.states.items() if not t}
            raise self.model.no_plan(self.model.dead_end(t, index, t, initial)) from None
        # With both its states held, a stage that still has a ray needs no other to follow it.
        if (ray := falling_ray(relaxed.entered_with(np.zeros(2 * count)), solver)) is not None:
            raise self.unbounded(t, index, int((relaxed.cost * ray).argmin()))
        return -math.inf

    def unbounded(self, t: int, index: int, column: int) -> InputError:
        place, names, *_ = self._labels((t, index))
        trend = "its profit grows" if self.model.sense == "max" else "its cost falls"
        return InputError(
            f"{place}: the model is unbounded, as {trend} without end with {names[column]}; "
            "bound it"
        )
