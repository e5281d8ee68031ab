"""Everything that can be set about a run. The defaults are the `converged` protocol.

A setting's type says what it may be, and its tags who reads it. A tag that is text names a family
of cuts or inequalities, and only such families then get the setting. Pydantic would check the
same, but importing it would slow the start of each of thousands of jobs.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from suls.errors import InputError

EXTENSIVE_SECONDS = 60.0
# One seed feeds several streams, so that no policy is judged on the scenarios that it was trained
# on, or that ended its training.
TRAINING_STREAM, UPPER_BOUND_STREAM, SIMULATION_STREAM, CHECK_STREAM = range(4)


class AtLeast(NamedTuple):
    """A number without this tag must be above 0."""

    least: int


class AtMost(NamedTuple):
    most: int


class Tag(Enum):
    RESUMABLE = auto()  # It may change when a saved run resumes, as it shapes no cut.
    EXTENSIVE_TOO = auto()
    EXTENSIVE_ONLY = auto()
    # A decomposition reads it only if it has this.
    MILP_ENGINE = auto()
    PHASE_ONE = auto()
    PHASE_TWO = auto()
    INEQUALITIES = auto()


RESUMABLE, EXTENSIVE_TOO, EXTENSIVE_ONLY, MILP_ENGINE, PHASE_ONE, PHASE_TWO, INEQUALITIES = Tag


@dataclass(frozen=True)
class Imitation:
    """The settings that exist to imitate the authors' program. The defaults follow their text."""

    training_stream: Literal["numpy", "glibc"] = "numpy"
    count_iterations_from: Annotated[int, AtLeast(0), RESUMABLE] = 0
    last_iteration: Annotated[Literal["whole", "cut_short"], RESUMABLE] = "whole"
    level_stall_rule: Annotated[Literal["each", "together"], PHASE_ONE] = "each"
    phase_one_stocks: Annotated[Literal["whole", "fractional"], PHASE_ONE] = "whole"
    kink_slopes: Literal["right", "cplex"] = "right"
    separation: Annotated[Literal["together", "in_turn"], INEQUALITIES] = "together"
    repeated_paths: Annotated[bool, "paths"] = False
    tree_distances: Annotated[Literal["exact", "whole"], "trees"] = "exact"
    trees_at_level_one: Annotated[bool, PHASE_TWO, INEQUALITIES] = False
    second_tree_round: Annotated[bool, PHASE_TWO, INEQUALITIES] = True
    bit_duals: Annotated[
        Literal["proportional", "clipped"], "strengthened_benders", "lagrangian"
    ] = "proportional"
    lagrangian_count: Annotated[Literal["phase_two", "both_phases"], "lagrangian"] = "phase_two"
    lagrangian_step_rule: Annotated[Literal["polyak", "doubled"], "lagrangian"] = "polyak"
    lagrangian_rejected: Annotated[float, AtLeast(0), AtMost(1), "lagrangian"] = 0.0
    upper_bound_sample: Annotated[
        Literal["independent", "batches", "listed_batches"], RESUMABLE
    ] = "independent"


@dataclass(frozen=True)
class Settings(Imitation):
    """See config/README.md for what each setting means. Times are in seconds.

    A saved run that is older than a setting resumes with its default, so a new setting's default
    must be the behaviour without it.
    """

    engine: Literal["dp", "milp"] = "dp"
    solver: Annotated[Literal["highs", "gurobi", "cplex"], EXTENSIVE_TOO, MILP_ENGINE] = "highs"
    seed: Annotated[int, AtLeast(0)] = 0
    scenarios_per_iteration: int = 1
    threads: Annotated[int, AtMost(256), RESUMABLE, MILP_ENGINE] = 1
    max_iterations: Annotated[int, RESUMABLE] = 1000
    time_limit: Annotated[float | None, RESUMABLE, EXTENSIVE_TOO] = None
    gap: Annotated[float | None, AtLeast(0), RESUMABLE] = None
    stall_iterations: Annotated[int | None, RESUMABLE, PHASE_TWO] = 30
    level_stall_iterations: Annotated[int, PHASE_ONE] = 10
    level_stall_gain: Annotated[float | None, AtLeast(0), PHASE_ONE] = None
    lagrangian_every: Annotated[int, "lagrangian"] = 1
    lagrangian_steps: Annotated[int, "lagrangian"] = 30
    violation: Annotated[float, EXTENSIVE_TOO] = 1e-3
    scenarios: Annotated[int, AtLeast(2), RESUMABLE] = 1000
    enumerate_up_to: Annotated[int, AtLeast(0), RESUMABLE] = 10_000
    evaluation_time_limit: Annotated[float | None, RESUMABLE, MILP_ENGINE] = None
    evaluation_engine: Annotated[Literal["same", "dp"], RESUMABLE, MILP_ENGINE] = "same"
    mip_gap: Annotated[float, AtLeast(0), EXTENSIVE_TOO, MILP_ENGINE] = 1e-7
    root_rounds: Annotated[int | None, AtLeast(0), EXTENSIVE_ONLY] = None
    search: Annotated[bool, EXTENSIVE_ONLY] = True
    memory_gb: Annotated[float | None, EXTENSIVE_ONLY] = None

    def __post_init__(self) -> None:
        for name, value in self.as_dict().items():
            object.__setattr__(self, name, DECLARED[name].checked(value))

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "Settings":
        for name in given:
            if name not in DECLARED:
                known = ", ".join(DECLARED)
                raise InputError(f"unknown setting {name!r}; the settings are {known}")
        return cls(**given)

    def as_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def read_by(self, family: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in tagged(family)}


class Declaration(NamedTuple):
    """One field of `Settings`, with its type apart from its tags."""

    name: str
    type: Any
    tags: tuple[object, ...]

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    @property
    def families(self) -> list[str]:
        return [tag for tag in self.tags if isinstance(tag, str)]

    def checked(self, value: Any) -> Any:
        if self.choices:
            choice = str(value).lower()
            if choice not in self.choices:
                known = ", ".join(self.choices)
                raise InputError(f"{self.name} must be one of {known}, not {choice!r}")
            return choice
        if self.type is bool:
            if value not in (True, False):
                raise InputError(f"{self.name} must be true or false, not {value!r}")
            return bool(value)
        kinds = get_args(self.type) or (self.type,)
        if value is None and type(None) in kinds:
            return None
        return self._number(value, is_whole=int in kinds)

    def _number(self, value: Any, is_whole: bool) -> float:
        kind = "a whole number" if is_whole else "a number"
        if isinstance(value, bool) or not isinstance(value, Integral if is_whole else Real):
            raise InputError(f"{self.name} must be {kind}, not {value!r}")
        number: float = int(value) if isinstance(value, Integral) and is_whole else float(value)
        least = next((tag.least for tag in self.tags if isinstance(tag, AtLeast)), None)
        is_enough = number > 0 if least is None else number >= least
        most = next((tag.most for tag in self.tags if isinstance(tag, AtMost)), math.inf)
        if not is_enough or number == math.inf or number > most:
            wanted = "above 0" if least is None else f"from {least} up"
            wanted += f" to {most}" if most < math.inf else ""
            raise InputError(f"{self.name} must be {kind} {wanted}, not {value!r}")
        return number


def _declaration(name: str, annotation: Any) -> Declaration:
    if get_origin(annotation) is Annotated:
        kind, *tags = get_args(annotation)
        return Declaration(name, kind, tuple(tags))
    return Declaration(name, annotation, ())


DECLARED = {field.name: _declaration(field.name, field.type) for field in fields(Settings)}


def tagged(*tags: Tag | str) -> list[str]:
    """The names of the settings that have any of these tags."""
    return [name for name, declared in DECLARED.items() if set(tags) & set(declared.tags)]
