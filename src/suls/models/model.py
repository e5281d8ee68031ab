"""A multistage model as its user declares it. This file does not import Pyomo."""

import inspect
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.hooks import load_function
from suls.methods.result import Sense
from suls.methods.risk import CVaR


@dataclass(frozen=True)
class State:
    """A number that each stage of a `Model` hands to the next. Either bound may be left out.

    >>> suls.State(initial=0, lower=0, upper=100, integer=True).upper
    100
    """

    initial: float
    lower: float = -math.inf
    upper: float = math.inf
    integer: bool = False


class Model:
    """A multistage mixed-integer linear model. See docs/models.md.

    `stage(block, t, outcome, before, after)` fills an empty Pyomo block, and returns the stage's
    cost. `outcomes[t]` lists what can happen in stage t. `probabilities[t]` is a list, or a matrix
    with a row for each outcome of the stage before; without it, outcomes are equally likely.

    With `sense="max"`, `stage` returns a profit. A `risk` takes the place of each expectation, and
    a list gives one, or None, for the outcomes of each stage.

    >>> import pyomo.environ as pyo
    >>> def stage(block, t, demand, before, after):
    ...     block.buy = pyo.Var(bounds=(0, 9))
    ...     block.flow = pyo.Constraint(expr=after["s"] == before["s"] + block.buy - demand)
    ...     return (1 + 4 * t) * block.buy
    >>> model = suls.Model(stage, {"s": suls.State(0, lower=0, upper=9)}, [[1], [2, 4]])
    >>> suls.solve(model).policy_cost
    5.0
    """

    # Lists of outcomes to judge a policy on. Only a model that was read from a file has any.
    validation_scenarios: Sequence[Sequence[Any]] = ()

    def __init__(
        self,
        stage: Callable[..., Any],
        states: Mapping[Any, State],
        outcomes: Iterable[Iterable[Any]],
        probabilities: Sequence[Any] | None = None,
        *,
        sense: Sense = "min",
        risk: CVaR | Sequence[CVaR | None] | None = None,
    ) -> None:
        if sense not in ("min", "max"):
            raise InputError(f'sense must be "min" or "max", not {sense!r}')
        if not callable(stage):
            raise InputError(f"stage must be a function, not {stage!r}")
        if not isinstance(states, Mapping):
            raise InputError("states must be a dict, with a suls.State under each name")
        self.stage, self.sense = stage, sense
        self.states = {name: _checked_state(name, state) for name, state in states.items()}
        self.outcomes = [
            _listed(listed, f"the outcomes of stage {t}")
            for t, listed in enumerate(_listed(outcomes, "outcomes"))
        ]
        stages = len(self.outcomes)
        limits.require(stages, limits.STAGES, "stages", "merge some of them")
        if not stages or not all(self.outcomes):
            place = self.outcomes.index([]) if stages else 0
            raise InputError(f"stage {place} has no outcome; a certain stage has one, as in [None]")
        given = [None] * stages if probabilities is None else probabilities
        if not isinstance(given, Sequence | np.ndarray) or len(given) != stages:
            raise InputError(f"probabilities must have an entry for each of the {stages} stages")
        counts = [1, *map(len, self.outcomes)]
        # For each stage, a row for each outcome of the one before.
        self.probabilities = [_matrix(t, given[t], *counts[t : t + 2]) for t in range(stages)]
        self.risks = _risks(risk, stages)

    @property
    def sign(self) -> int:
        """What the stage's figure is multiplied by to make a cost."""
        return -1 if self.sense == "max" else 1

    @property
    def is_risk_averse(self) -> bool:
        return any(self.risks)

    def is_independent(self, t: int) -> bool:
        """Whether stage t was given one list of probabilities, which its matrix only repeats."""
        return not self.probabilities[t].strides[0]

    def draw(self, generator: np.random.Generator, count: int) -> Ints:
        """Random scenarios, each with an outcome's index for each stage."""
        drawn = np.zeros((count, len(self.outcomes)), np.int64)
        for t, matrix in enumerate(self.probabilities):
            shares = generator.random(count)
            lasts = np.zeros(count, int) if self.is_independent(t) else drawn[:, t - 1]
            for last in np.unique(lasts):
                ends, here = matrix[last].cumsum(), lasts == last
                drawn[here, t] = ends.searchsorted(shares[here] * ends[-1], side="right")
        return drawn

    def allows(self, scenario: Sequence[int]) -> bool:
        """Whether these indices, one for each stage, are a scenario that can happen."""
        steps = zip(self.probabilities, [0, *scenario], scenario, strict=False)
        return len(scenario) == len(self.outcomes) and all(
            0 <= now < matrix.shape[1] and matrix[last, now] > 0 for matrix, last, now in steps
        )

    def locate(self, scenario: Sequence[Any]) -> list[int]:
        """A user's scenario, in which a first stage that is certain may be left out."""
        with suppress(TypeError):
            located = list(map(operator.index, scenario))
            if len(located) == len(self.outcomes) - 1 and len(self.outcomes[0]) == 1:
                located.insert(0, 0)
            if self.allows(located):
                return located
        raise InputError(
            f"a scenario is the index, from 0, of an outcome that can happen in each of the "
            f"{len(self.outcomes)} stages, not {scenario!r}; follow takes the outcomes "
            "themselves as outcomes="
        )

    def require_same_form(self, other: object) -> None:
        """As a policy needs of another model that it follows. The initial state may differ."""
        if not isinstance(other, Model):
            raise InputError(f"this policy needs a suls.Model, not {type(other).__name__}")
        faults: dict[str, tuple[object, object]] = {
            "stages": (len(self.outcomes), len(other.outcomes)),
            "sense": (self.sense, other.sense),
            "states": (list(self.states), list(other.states)),
        }
        if self.states.keys() == other.states.keys():
            del faults["states"]
            for name, state in self.states.items():
                if replace(other.states[name], initial=state.initial) != state:
                    faults[f"state {name!r}"] = state, other.states[name]
        for what, (ours, theirs) in faults.items():
            if ours != theirs:
                raise InputError(
                    f"the other model must have the same {what} as the policy's: {ours}, not "
                    f"{theirs}"
                )

    def known_like(self, t: int, outcome: Any) -> int | None:
        """The index of the outcome whose future applies to this one, if the model can tell."""
        return None

    def place(self, t: int, index: int) -> str:
        """How a message names a stage and an outcome."""
        shown = " ".join(repr(self.outcomes[t][index]).split())
        return f"stage {t}, outcome {index} ({shown if len(shown) <= 60 else shown[:57] + '...'})"

    def dead_end(self, t: int, index: int, last: int, state: Mapping[Any, float]) -> str:
        """In words: stages t to `last` have no solution from a state with these values."""
        entering = f"the state {named_state(state)}" if state else "any state"
        reach = f" that serves every outcome of stage {last}" if last > t else ""
        return f"{self.place(t, index)} has no solution{reach} when entered with {entering}"

    def no_plan(self, dead_end: str | None) -> InputError:
        cause = f"{dead_end}; " if dead_end else ""
        return InputError(f"{cause}the model has no plan that serves every scenario")


def named_state(state: Mapping[Any, float]) -> str:
    return "{" + ", ".join(f"{name!r}: {value:.10g}" for name, value in state.items()) + "}"


def build_model(place: str, parameters: Mapping[str, Any], seed: int) -> Model:
    """Call MODULE:FUNCTION. A function that has no use for a `seed` need not take one."""
    function, given = load_function(place), dict(parameters)
    signature = inspect.signature(function)
    if any(p.name == "seed" or p.kind == p.VAR_KEYWORD for p in signature.parameters.values()):
        given.setdefault("seed", seed)
    try:
        signature.bind(**given)
    except TypeError as error:
        raise InputError(f"{place}: {error}") from None
    if not isinstance(model := function(**given), Model):
        raise InputError(f"{place} must return a suls.Model, not {type(model).__name__}")
    return model


def _listed(given: Any, what: str) -> list[Any]:
    """Looping over some things gives their keys or letters, or gives them in no fixed order."""
    if isinstance(given, Mapping):
        raise InputError(
            f"{what} must be a list, not a dict. If it maps outcomes to their probabilities, give "
            "list(it) in `outcomes`, and list(it.values()) in `probabilities`"
        )
    if isinstance(given, set | frozenset):
        raise InputError(f"{what} must be a list, as a set has no order; give sorted(it)")
    if hasattr(given, "columns"):
        raise InputError(
            f"{what} must be a list, not a DataFrame; for its lines, give it.to_numpy()"
        )
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(
            f"{what} must be a list, not {given!r}. Each stage has a list of outcomes, and a "
            "certain stage has one in it"
        )
    return list(given)


def _checked_state(name: Hashable, state: State) -> State:
    """As in Pyomo, None may stand for a bound that is missing."""
    if not isinstance(state, State):
        raise InputError(f"the state {name!r} must be a suls.State, not {state!r}")
    if state.integer not in (True, False):
        raise InputError(
            f"the state {name!r}: integer must be True or False, not {state.integer!r}"
        )
    missing = {"lower": -math.inf, "upper": math.inf}
    left_out: dict[str, Any] = {
        kind: missing[kind] for kind in missing if vars(state)[kind] is None
    }
    state = replace(state, **left_out)
    for kind in ("initial", *missing):
        number = getattr(state, kind)
        if isinstance(number, Real) and number == missing.get(kind):
            continue
        if not isinstance(number, Real) or not abs(float(number)) <= limits.MODEL_NUMBER:
            raise InputError(
                f"the state {name!r} needs a number of at most {limits.MODEL_NUMBER:.0e} as its "
                f"{kind}{' bound, or none' if kind in missing else ' value'}, not {number!r}"
            )
        if state.integer and number % 1:
            raise InputError(f"the state {name!r} is integer, but its {kind} is {number}")
    if not state.lower <= state.initial <= state.upper:
        raise InputError(
            f"the state {name!r} starts at {state.initial}, outside its bounds of {state.lower} "
            f"and {state.upper}"
        )
    return state


def _risks(given: Any, stages: int) -> list[CVaR | None]:
    """For each stage. One that is only the mean counts as none."""
    listed = given if isinstance(given, list | tuple) else [given] * stages
    if len(listed) != stages or not all(isinstance(one, CVaR | None) for one in listed):
        raise InputError(
            f"risk must be a suls.CVaR, or a list with one or None for each of the {stages} "
            f"stages, not {given!r}"
        )
    return [None if one is None or one.is_the_mean else one for one in listed]


def _matrix(t: int, given: Any, rows: int, columns: int) -> Floats:
    wanted = f"the probabilities of stage {t} must be a list of {columns} numbers"
    if t:
        wanted += f", or {rows} such rows, one for each outcome of stage {t - 1}"
    try:
        matrix = np.full(columns, 1 / columns) if given is None else np.array(given, np.float64)
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if matrix.shape not in ((columns,), (rows, columns)):
        raise InputError(f"{wanted}, but have the shape {matrix.shape}")
    for last, row in enumerate(np.atleast_2d(matrix)):
        place = f"stage {t}" + (f" after outcome {last}" if t and matrix.ndim == 2 else "")
        if not (row >= 0).all():
            wrong = (row >= 0).argmin()
            raise InputError(f"{place}: outcome {wrong} has the probability {row[wrong]:g}")
        if abs(row.sum() - 1) > 1e-6:
            raise InputError(f"{place}: the probabilities sum to {row.sum():.10g}, not to 1")
    return np.broadcast_to(matrix / matrix.sum(axis=-1, keepdims=True), (rows, columns))
