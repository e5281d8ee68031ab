"""Everything that can be set about a run. The defaults are the `converged` protocol."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from suls.errors import InputError

EXTENSIVE_SECONDS = 60.0

_CHOICES = {
    "engine": ("dp", "milp"),
    "solver": ("highs", "gurobi", "cplex"),
    "level_stall_rule": ("each", "together"),
    "lagrangian_step_rule": ("polyak", "doubled"),
    "lagrangian_count": ("phase_two", "both_phases"),
    "bit_duals": ("proportional", "clipped"),
    "training_stream": ("numpy", "glibc"),
    "upper_bound_sample": ("independent", "batches", "listed_batches"),
    "separation": ("together", "in_turn"),
    "tree_distances": ("exact", "whole"),
}
# Any other number must be above 0.
_AT_LEAST = {
    "seed": 0,
    "gap": 0,
    "count_iterations_from": 0,
    "level_stall_gain": 0,
    "scenarios": 2,
    "enumerate_up_to": 0,
    "mip_gap": 0,
    "root_rounds": 0,
}


@dataclass(frozen=True)
class Settings:
    """See config/README.md for what each setting means. Times are in seconds."""

    engine: str = "dp"
    solver: str = "highs"
    seed: int = 0
    training_stream: str = "numpy"
    scenarios_per_iteration: int = 1
    max_iterations: int = 1000
    count_iterations_from: int = 0
    time_limit: float | None = None
    gap: float | None = None
    stall_iterations: int | None = 30
    level_stall_iterations: int = 10
    level_stall_gain: float | None = None
    level_stall_rule: str = "each"
    lagrangian_every: int = 1
    lagrangian_count: str = "phase_two"
    lagrangian_steps: int = 30
    lagrangian_step_rule: str = "polyak"
    bit_duals: str = "proportional"
    trees_at_level_one: bool = False
    separation: str = "together"
    tree_distances: str = "exact"
    violation: float = 1e-3
    scenarios: int = 1000
    upper_bound_sample: str = "independent"
    enumerate_up_to: int = 10_000
    evaluation_time_limit: float | None = None
    mip_gap: float = 1e-7
    root_rounds: int | None = None
    memory_gb: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            kinds = getattr(field.type, "__args__", (field.type,))
            value = _checked(field.name, getattr(self, field.name), kinds)
            object.__setattr__(self, field.name, value)

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "Settings":
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"unknown setting {name!r}; the settings are {', '.join(known)}")
        return cls(**given)


def _checked(name: str, value: Any, kinds: tuple[Any, ...]) -> Any:
    if name in _CHOICES:
        if (choice := str(value).lower()) not in _CHOICES[name]:
            raise InputError(f"{name} must be one of {', '.join(_CHOICES[name])}, not {choice!r}")
        return choice
    if bool in kinds:
        if value not in (True, False):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return bool(value)
    return None if value is None and type(None) in kinds else _number(name, value, int in kinds)


def _number(name: str, value: Any, whole: bool) -> float:
    kind = "a whole number" if whole else "a number"
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
        raise InputError(f"{name} must be {kind}, not {value!r}")
    number: float = int(value) if isinstance(value, Integral) and whole else float(value)
    least = _AT_LEAST.get(name)
    if not (number > 0 if least is None else number >= least) or number == math.inf:
        wanted = "above 0" if least is None else f"from {least} up"
        raise InputError(f"{name} must be {kind} {wanted}, not {value!r}")
    return number
