"""Everything that can be set about a run. The defaults are the `converged` protocol."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from suls.errors import InputError

ENGINES = ("dp", "milp")
SOLVERS = ("highs", "gurobi", "cplex")
EXTENSIVE_SECONDS = 60.0

_MAY_BE_ZERO = {"seed", "level_stall_gain", "enumerate_up_to", "root_rounds", "mip_gap"}
_AT_LEAST = {"scenarios": 2}


@dataclass(frozen=True)
class Settings:
    """See config/README.md for what each setting means. Times are in seconds."""

    engine: str = "dp"
    solver: str = "highs"
    seed: int = 0
    max_iterations: int = 1000
    time_limit: float | None = None
    stall_iterations: int | None = 30
    level_stall_iterations: int = 10
    level_stall_gain: float = 0.1
    lagrangian_every: int = 1
    lagrangian_steps: int = 30
    violation: float = 1e-3
    scenarios: int = 1000
    enumerate_up_to: int = 10_000
    evaluation_time_limit: float | None = None
    mip_gap: float = 1e-7
    root_rounds: int | None = None
    memory_gb: float | None = None

    def __post_init__(self) -> None:
        for name, choices in (("engine", ENGINES), ("solver", SOLVERS)):
            if (choice := str(getattr(self, name)).lower()) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice!r}")
            object.__setattr__(self, name, choice)
        for field in fields(self):
            value = getattr(self, field.name)
            kinds = getattr(field.type, "__args__", (field.type,))
            if str not in kinds and not (value is None and type(None) in kinds):
                object.__setattr__(self, field.name, _number(field.name, value, int in kinds))

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "Settings":
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"unknown setting {name!r}; the settings are {', '.join(known)}")
        return cls(**given)


def _number(name: str, value: Any, whole: bool) -> float:
    kind = "a whole number" if whole else "a number"
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
        raise InputError(f"{name} must be {kind}, not {value!r}")
    number: float = int(value) if isinstance(value, Integral) and whole else float(value)
    least = _AT_LEAST.get(name, 0 if name in _MAY_BE_ZERO else None)
    if not (number > 0 if least is None else number >= least) or number == math.inf:
        wanted = "above 0" if least is None else f"from {least} up"
        raise InputError(f"{name} must be {kind} {wanted}, not {value!r}")
    return number
