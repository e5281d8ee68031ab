"""Calling a user's code from a job."""

import math
import os
import sys
import time
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Real
from typing import Any

from suls.errors import InputError
from suls.methods.catalogue import EXACT
from suls.methods.result import Result
from suls.methods.solve import solve
from suls.planning.function import expected_cost
from suls.problem.instance import Instance, Stage


def load_function(place: str) -> Any:
    sys.path.append(os.getcwd())
    module, name = place.split(":")
    function = getattr(import_module(module), name, None)
    if not callable(function):
        raise InputError(f"the module {module} has no function {name}")
    return function


def call_own_method(job: Mapping[str, Any], instance: Instance) -> Result:
    function = load_function(job["function"])
    _warm_up()
    start = time.perf_counter()
    result = function(instance, seed=job["seed"], **job["settings"])
    seconds = time.perf_counter() - start
    if not isinstance(result, Result):
        raise InputError(
            f"{job['function']} must return a suls.Result, not {type(result).__name__}"
        )
    figures: dict[str, Any] = {}
    for field, value in result.to_dict().items():
        if isinstance(value, Real) and hasattr(result, field) and "gap" not in field:
            if not math.isfinite(value):
                raise InputError(f"{job['function']} returned {value} as {field}; use None")
            figures[field] = value.item() if hasattr(value, "item") else value
    if result.upper_bound is None:
        figures["upper_bound"] = figures.get("policy_cost")
    figures.update(method=job["method"], seconds=seconds)
    return replace(result, **figures)


def _warm_up() -> None:
    """Load all that a user's function may call of ours, so that its time holds none of that."""
    instance = Instance([Stage(1, 1, 1, 1), Stage([1, 2], 1, 1, 1)])
    for method in (EXACT, "extSDDiP-II-2"):
        solve(instance, method, G=1 if method != EXACT else None, max_iterations=1)
    expected_cost(instance, lambda *_: 2)
