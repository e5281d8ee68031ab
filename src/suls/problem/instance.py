"""An instance, stored stage by stage: its scenario tree is never expanded here."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError

QUANTITIES = ("demand", "setup_cost", "production_cost", "holding_cost")


@dataclass(frozen=True, eq=False, init=False)
class Stage:
    """The R realizations of one stage, each a chain of b periods.

    `demand` (d), `setup_cost` (f), `production_cost` (g) and `holding_cost` (h) have shape
    (R, b). A flat list gives one value per realization, and a number holds everywhere.
    Realizations are equally likely and named 1, 2, ... unless told otherwise.
    """

    demand: Floats
    setup_cost: Floats
    production_cost: Floats
    holding_cost: Floats
    probability: Floats
    names: tuple[str, ...]

    def __init__(
        self,
        demand: ArrayLike,
        setup_cost: ArrayLike,
        production_cost: ArrayLike,
        holding_cost: ArrayLike,
        probability: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        given = (demand, setup_cost, production_cost, holding_cost)
        matrices = [_matrix(name, value) for name, value in zip(QUANTITIES, given, strict=True)]
        try:
            shape = np.broadcast_shapes(*(matrix.shape for matrix in matrices))
        except ValueError:
            shapes = ", ".join(str(matrix.shape) for matrix in matrices)
            raise InputError(f"a stage's demand and costs differ in shape: {shapes}") from None
        count = shape[0]
        limits.require(count, limits.REALIZATIONS, "realizations in a stage", "merge similar ones")
        for name, matrix in zip(QUANTITIES, matrices, strict=True):
            object.__setattr__(self, name, np.broadcast_to(matrix, shape))

        shares = np.full(count, 1 / count)
        if probability is not None:
            shares = _matrix("probability", probability).ravel()
        if len(shares) != count or abs(shares.sum() - 1) > 1e-9:
            raise InputError(f"probability needs {count} values that add up to 1, not {shares}")
        labels = tuple(map(str, range(1, count + 1) if names is None else names))
        if len(labels) != count or len(set(labels)) != count:
            raise InputError(f"names needs {count} different names, not {labels}")
        object.__setattr__(self, "probability", shares)
        object.__setattr__(self, "names", labels)

    @property
    def realizations(self) -> int:
        return int(self.demand.shape[0])

    @property
    def periods(self) -> int:
        return int(self.demand.shape[1])


def _matrix(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, the same count per realization") from None
    if array.ndim > 2 or array.size == 0:
        raise InputError(f"{name} must have shape (realizations, periods), not {array.shape}")
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{name} must be finite and not negative")
    limits.require(int(array.max()), limits.NUMBER, f"as {name}", "count in larger units")
    return array if array.ndim == 2 else array.reshape(-1, 1)


@dataclass(frozen=True, eq=False)
class Instance:
    """A lot-sizing problem: stages that are independent of each other, and a starting stock."""

    stages: Sequence[Stage]
    initial_stock: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(self.stages))
        object.__setattr__(
            self, "initial_stock", _matrix("initial stock", self.initial_stock).item()
        )
        if not self.stages or self.stages[0].realizations != 1:
            raise InputError("an instance starts with a stage of exactly one realization")
        require_size(len(self.stages), sum(stage.demand.size for stage in self.stages))

    @property
    def scenarios(self) -> int:
        """The number of leaves of the scenario tree."""
        return math.prod(stage.realizations for stage in self.stages)

    @property
    def nodes(self) -> int:
        """The number of nodes of the scenario tree."""
        return count_nodes([(stage.realizations, stage.periods) for stage in self.stages])

    def fingerprint(self) -> str:
        """A digest of the numbers alone, which ignores how a file was laid out."""
        digest = hashlib.sha256(repr(self.initial_stock).encode())
        for stage in self.stages:
            quantities = [getattr(stage, name).tolist() for name in QUANTITIES]
            digest.update(repr([quantities, stage.probability.round(12).tolist()]).encode())
        return digest.hexdigest()[:16]

    def sample(self, generator: np.random.Generator, count: int) -> Ints:
        """Draw `count` scenarios: one row each, holding a realization's index per stage."""
        draws = generator.random((count, len(self.stages)))
        scenarios = np.empty(draws.shape, dtype=np.int64)
        for index, stage in enumerate(self.stages):
            thresholds = stage.probability.cumsum()[:-1]
            scenarios[:, index] = thresholds.searchsorted(draws[:, index], side="right")
        return scenarios


def require_size(stages: int, records: int) -> None:
    limits.require(stages, limits.STAGES, "stages", "shorten the horizon or merge stages")
    limits.require(records, limits.ROWS, "rows of data", "use fewer realizations or periods")


def count_nodes(shape: Sequence[tuple[int, int]]) -> int:
    """Nodes of the tree whose stages have the given (realizations, periods)."""
    nodes, branches = 0, 1
    for realizations, periods in shape:
        branches *= realizations
        nodes += branches * periods
    return nodes
