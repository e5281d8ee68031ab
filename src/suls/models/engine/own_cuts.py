"""A user's function as a family of cuts on their own model. See docs/cuts.md.

A cut that we did not make ourselves is checked by a MILP, so the bound stays proven.
"""

import inspect
import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError
from suls.hooks import Hook, asked_for, name_of
from suls.methods.cut import BentCut, BentCuts, Cut, ReluCut
from suls.methods.result import TOLERANCE
from suls.milp.milp import Copies
from suls.milp.outliers import relaxation
from suls.milp.solvers import NoOptimum
from suls.models.dead_ends import solved_from
from suls.models.engine.engine import ModelEngine
from suls.models.model import named_state
from suls.models.pieces import with_bent_cuts
from suls.sddip.trial import OutcomeCuts, Trial


class Touch(NamedTuple):
    """A cut at its greatest valid height, and the `state` where it meets V there."""

    cut: Cut | BentCut
    state: Floats


class OwnSubproblem:
    """One outcome of a stage, with the cuts so far. V is its optimum from an entering state.

    All that it takes and gives has the user's units and signs. Inside, cuts have the loop's.
    """

    def __init__(
        self, engine: ModelEngine, trial: Trial, realization: int, clock: Clock, caller: str
    ) -> None:
        self._engine, self._trial, self._realization = engine, trial, realization
        self._subproblem, self._clock = engine.subproblems(trial.node)[realization], clock
        self._model = model = engine.model
        t, index = self._subproblem.tree.stages[0], int(self._subproblem.tree.outcome[0])
        self._where, self._caller = (t, index), caller
        self._sign, self._units = model.model.sign, model.state_units
        # What it has given, by its numbers: the state, and the cut as the loop has it.
        self._valid: dict[bytes, tuple[Floats, Cut | BentCut]] = {}
        self.t, self.outcome = t, model.model.outcomes[t][index]
        self.probability = float(trial.probability[realization])

    def value(self, state: ArrayLike) -> float:
        """A proven bound on V there. It is infinite where there is no solution."""
        entering = self._entering(state)
        if (entering % 1)[self._model.is_integer].any():
            raise self._fault(
                f"asked for V at {self._named(entering)}, but an integer is not whole"
            )
        if (entering == self._trial.state).all():  # This also cuts off a state that has none.
            cost = self._engine.values(self._trial.node, entering)[self._realization]
        else:
            plan = self._subproblem.plan(entering, self._clock)
            cost = self._model.money * plan.bound if plan else math.inf
        return self._sign * float(cost)

    def benders(self, state: ArrayLike) -> ReluCut:
        """The cut of the LP relaxation there."""
        entering, lps, k = self._entering(state), self._trial.relaxed, self._realization
        if (entering == self._trial.state).all():
            cut = self._line(entering, lps.values[k], lps.slopes[k])
            return self._given(cut if lps.is_proven[k] else self._lifted(cut).cut, entering)
        subproblem, money = self._subproblem, self._model.money
        found = solved_from(
            entering, relaxation(subproblem.milp), subproblem.lane.scratch, self._clock
        )
        if not found or found.point is None or found.reduced_costs is None:
            raise self._fault(
                f"asked for the cut at {self._named(entering)}, which has no solution"
            )
        at, slopes = found.point[: len(entering)], found.reduced_costs[: len(entering)]
        return self._given(self._line(at, money * found.bound, money * slopes), entering)

    def lift(self, cut: ReluCut) -> tuple[ReluCut, Floats]:
        """The same slopes at the greatest valid height, and the state where that touches V."""
        anchor, ours = self._known(cut) or self._read(cut)
        lifted, state = self._lifted(ours)
        return self._given(lifted, anchor), state * self._units

    def checked(self, cut: Any) -> Cut | BentCut:
        """For the loop. One that passes V by no more than rounding is lowered by that much."""
        if known := self._known(cut):
            return known[1]
        anchor, ours = self._read(cut)
        lifted, state = self._lifted(ours)
        claimed, valid = self._height(ours, state), self._height(lifted, state)
        scale = max(abs(valid), abs(self._height(ours, anchor)), self._model.money)
        if claimed - valid > TOLERANCE * scale:
            side = "above" if self._sign > 0 else "below"
            raise self._fault(
                f"gave an invalid cut: at the state {self._named(state)} it is "
                f"{self._sign * claimed:.10g}, and so lies {side} V, "
                f"which is {self._sign * valid:.10g}"
            )
        return lifted if valid < claimed else ours

    def _lifted(self, cut: Cut | BentCut) -> Touch:
        subproblem, money, trial = self._subproblem, self._model.money, self._trial
        count, k = len(trial.state), self._realization
        if isinstance(cut, Cut):
            if trial.relaxed.is_exact[k] and (cut.slopes == trial.slopes[k]).all():
                return Touch(
                    self._line(trial.state, trial.relaxed.values[k], cut.slopes), trial.state
                )
            if found := subproblem.lowest_under(cut.slopes / money, self._clock):
                return Touch(cut._replace(intercept=money * found.bound), found.point[:count])
        else:
            upside_down = BentCuts(
                cut.state[None], np.zeros(1), -cut.left[None] / money, -cut.right[None] / money
            )
            entry = self._model.entry(self.t).with_columns([1.0], -np.inf, np.inf)
            part = with_bent_cuts(entry, upside_down, np.ones(1, bool))
            milp = subproblem.milp.with_copies([Copies(part, np.arange(count)[None], np.ones(1))])
            with suppress(NoOptimum):
                found = subproblem.solve(milp, self._clock)
                return Touch(cut._replace(height=money * found.bound), found.point[:count])
        lowest, highest = self._model.reach[self.t]
        names = zip(self._model.model.states, highest - lowest, strict=True)
        endless = [repr(name) for name, span in names if span == math.inf]
        if not endless:  # Then it has no solution from any state.
            raise self._engine.no_plan()
        raise self._fault(
            f"gave slopes that pass V at any height, far out where the state "
            f"{' or '.join(endless)} has no finite range"
        )

    def _line(self, state: Floats, height: float, slopes: Floats) -> Cut:
        return Cut(height - (slopes * state).sum(), slopes, np.zeros(self._engine.code.size))

    def _height(self, cut: Cut | BentCut, state: Floats) -> float:
        if isinstance(cut, Cut):
            return float(cut.intercept + (cut.slopes * state).sum())
        return float(ReluCut(*cut).at(state))

    def _given(self, cut: Cut | BentCut, anchor: Floats) -> ReluCut:
        """As the user gets it, with its height at the `anchor`."""
        slopes = (cut.slopes, cut.slopes) if isinstance(cut, Cut) else (cut.left, cut.right)
        left, right = (self._sign * side / self._units + 0.0 for side in slopes)
        theirs = ReluCut(anchor * self._units, self._sign * self._height(cut, anchor), left, right)
        self._valid[_numbers_of(theirs)] = anchor, cut
        return theirs

    def _known(self, cut: Any) -> tuple[Floats, Cut | BentCut] | None:
        with suppress(TypeError, ValueError):  # `_read` says what is wrong with it.
            return self._valid.get(_numbers_of(cut)) if isinstance(cut, ReluCut) else None
        return None

    def _read(self, cut: Any) -> tuple[Floats, Cut | BentCut]:
        """Its state, and itself as the loop has cuts."""
        if not isinstance(cut, ReluCut):
            raise self._fault(f"must give a suls.ReluCut, not {type(cut).__name__}")
        anchor, height = self._entering(cut.state), self._numbers(cut.height, "height", ())
        left, right = (
            self._sign * self._numbers(slopes, "slopes", anchor.shape) * self._units
            for slopes in (cut.left, cut.right)
        )
        if (left == right).all():
            return anchor, self._line(anchor, self._sign * float(height), left)
        return anchor, BentCut(anchor, self._sign * float(height), left, right)

    def _entering(self, state: ArrayLike) -> Floats:
        return self._numbers(state, "state", self._units.shape) / self._units

    def _numbers(self, given: Any, what: str, shape: tuple[int, ...]) -> Floats:
        with suppress(TypeError, ValueError):
            return np.asarray_chkfinite(given, np.float64).reshape(shape)
        wanted = f"a finite number for each of {list(self._model.model.states)}"
        raise self._fault(
            f"must give {wanted if shape else 'a finite number'} as the {what}, not {given!r}"
        )

    def _named(self, state: Floats) -> str:
        values = zip(self._model.model.states, (state * self._units + 0.0).tolist(), strict=True)
        return named_state(dict(values))

    def _fault(self, what: str) -> InputError:
        return InputError(f"{self._caller}, in {self._model.model.place(*self._where)}, {what}")


def _numbers_of(cut: ReluCut) -> bytes:
    return b"".join([np.asarray(part, np.float64).tobytes() for part in cut])


class OwnModelCuts:
    """The function returns a cut for each subproblem, or several such lists, or None."""

    def __init__(self, function: Hook, clock: Clock) -> None:
        self._function, self._clock = function, clock
        self._caller = f"the cut function {name_of(function)}"
        self._extras = asked_for(function, ["iteration"], after=2)
        try:
            inspect.signature(function).bind(None, None, **dict.fromkeys(self._extras))
        except TypeError as error:
            raise InputError(
                f"on a model, {self._caller} must take (state, subproblems): {error}"
            ) from None

    def __call__(self, engine: Any, trial: Trial) -> list[Cut | BentCut]:
        each = [
            OwnSubproblem(engine, trial, r, self._clock, self._caller) for r in trial.realizations
        ]
        extras = dict.fromkeys(self._extras, trial.iteration)
        returned = self._function(trial.state * engine.state_units, list(each), **extras)
        families = self._families(returned, len(each))
        checked = [list(map(OwnSubproblem.checked, each, family)) for family in families]
        return [
            self._together(cuts, trial, engine).combined(trial, engine.code) for cuts in checked
        ]

    def _families(self, returned: Any, count: int) -> list[list[Any]]:
        def is_listed(given: Any) -> bool:
            return isinstance(given, Iterable) and not isinstance(given, ReluCut | str)

        if returned is None:
            return []
        if is_listed(returned):
            given = list(returned)
            is_nested = all(is_listed(one) for one in given)
            families = list(map(list, given)) if is_nested else [given]
            if all(len(family) == count for family in families):
                return families
        raise InputError(
            f"{self._caller} must return a list with a suls.ReluCut for each of its {count} "
            "subproblems, or several such lists, or None. Of lift, the cut is the first part"
        )

    def _together(
        self, cuts: list[Cut | BentCut], trial: Trial, engine: ModelEngine
    ) -> OutcomeCuts:
        """Their mean is one cut only if all that bend do so at the same state."""
        kinks = [cut.state for cut in cuts if isinstance(cut, BentCut)]
        if not kinks:
            return OutcomeCuts.of([cut for cut in cuts if isinstance(cut, Cut)])
        if (np.array(kinks) != kinks[0]).any():
            raise InputError(f"{self._caller} must bend the cuts of one list at the same state")
        bent = [
            BentCut(kinks[0], cut.at(kinks[0], engine.code), cut.slopes, cut.slopes)
            if isinstance(cut, Cut)
            else cut
            for cut in cuts
        ]
        _, *parts = zip(*bent, strict=True)
        heights = [ReluCut(*cut).at(trial.state) for cut in bent]
        return OutcomeCuts(partial(BentCut, kinks[0]), parts, np.array(heights))
