"""Calling a user's code from a job."""

import inspect
import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

from suls.errors import InputError
from suls.experiment.job.result_file import NOTES
from suls.hooks import Hook, load_function
from suls.instance.instance import Instance, Stage
from suls.methods.catalogue import EXACT
from suls.methods.result import Iteration, Result
from suls.models.model import Model
from suls.solving import expected_cost, solve

_COSTS = ("lower_bound", "upper_bound", "policy_cost", "sample_mean")
_COUNTS = ("sample_size", "iterations", "inequalities", "G")


def load_hooks(places: Mapping[str, str], options: Mapping[str, Any]) -> dict[str, Hook]:
    """Each hook gets the options that it has a parameter for."""
    hooks: dict[str, Hook] = {}
    unused = set(options)
    for name, place in places.items():
        function = load_function(place)
        own = {key: value for key, value in options.items() if _takes(function, key)}
        hooks[name], unused = partial(function, **own), unused - own.keys()
    if unused:
        raise InputError(
            f"{min(unused)!r} is no setting, and no parameter of {' or '.join(places.values())}"
        )
    return hooks


def _takes(function: Hook, name: str) -> bool:
    try:
        inspect.signature(function).bind_partial(**{name: None})
    except TypeError:
        return False
    except ValueError:  # A compiled function may have no signature.
        pass
    return True


def call_own_method(job: Mapping[str, Any], instance: Instance | Model) -> Result:
    function = load_function(job["function"])
    _warm_up()
    start = time.perf_counter()
    result = function(instance, seed=job["seed"], **job["settings"])
    seconds = time.perf_counter() - start
    if not isinstance(result, Result):
        raise InputError(
            f"{job['function']} must return a suls.Result, not {type(result).__name__}"
        )
    if isinstance(instance, Model) and result.sense != instance.sense:
        raise InputError(f"{job['function']} must return a Result with sense={instance.sense!r}")
    figures = {name: _checked(result, name, job["function"]) for name in _COSTS + _COUNTS}
    for name in NOTES:
        if not isinstance(getattr(result, name), str | None) or result.stop_reason is None:
            raise InputError(f"{job['function']} must return text as {name}")
    figures["history"] = _checked_history(result, job["function"])
    if figures[of_policy := "lower_bound" if result.sense == "max" else "upper_bound"] is None:
        figures[of_policy] = figures["policy_cost"]
    figures.update(method=job["method"], seconds=seconds)
    return replace(result, **figures)


def _checked(result: Result, name: str, function: str) -> Any:
    value = getattr(result, name)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{function} returned {value!r} as {name}; give a finite number, or None")
    if name in _COUNTS and value % 1:
        raise InputError(f"{function} returned {value} as {name}; give a whole number, or None")
    return int(float(value)) if name in _COUNTS else float(value)


def _checked_history(result: Result, function: str) -> tuple[Iteration, ...]:
    try:
        given = [
            Iteration(**e) if isinstance(e, Mapping) else Iteration(*e) for e in result.history
        ]
        history = tuple(map(_in_plain_numbers, given))
        proven = "upper_bound" if result.sense == "max" else "lower_bound"
        if all(math.isfinite(e.seconds) and math.isfinite(getattr(e, proven)) for e in history):
            return history
    except (TypeError, ValueError, OverflowError):
        pass
    required = Iteration._fields[: -len(Iteration._field_defaults)]
    raise InputError(f"{function} must give each entry of its history as {required}")


def _in_plain_numbers(entry: Iteration) -> Iteration:
    kinds = int, float, int, int, float, int, float, float
    return Iteration.from_list(
        [None if value is None else kind(value) for kind, value in zip(kinds, entry, strict=True)]
    )


def _warm_up() -> None:
    """Load all that a user's function may call of ours, so that its time holds none of that."""
    instance = Instance([Stage(1, 1, 1, 1), Stage([1, 2], 1, 1, 1)])
    for method in (EXACT, "extSDDiP-II-2"):
        solve(instance, method, G=1 if method != EXACT else None, max_iterations=1)
    expected_cost(instance, lambda *_: 2)
