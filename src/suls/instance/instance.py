"""An instance, stored stage by stage: its scenario tree is never expanded here."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.instance import laws
from suls.instance.terms import CHOICES, OPTIONAL_NAMES, PAPER_NAMES


@dataclass(frozen=True, eq=False, init=False)
class Stage:
    """The R realizations of one stage, each a chain of b periods.

    `demand` (d), `setup_cost` (f), `production_cost` (g) and `holding_cost` (h) have shape
    (R, b). A flat list gives one value per realization, and a number holds everywhere.
    Realizations are equally likely and named 1, 2, ... unless told otherwise.

    The terms of docs/planning.md take the same shapes, with NaN for an empty cell. Each is an
    attribute, which is None where the stage does not use it. With `parent`, each realization names
    the one of the stage before that it follows, and `probability` is given that parent.

    >>> stage = suls.Stage([10, 30], setup_cost=50, production_cost=0, holding_cost=1, capacity=25)
    >>> stage.realizations, stage.periods, stage.capacity.tolist(), stage.max_stock
    (2, 1, [[25.0], [25.0]], None)
    """

    demand: Floats
    setup_cost: Floats
    production_cost: Floats
    holding_cost: Floats
    probability: Floats
    names: tuple[str, ...]
    parent: tuple[str, ...] | None
    terms: Mapping[str, Floats]

    def __init__(
        self,
        demand: ArrayLike,
        setup_cost: ArrayLike,
        production_cost: ArrayLike,
        holding_cost: ArrayLike,
        probability: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        *,
        parent: Sequence[str] | None = None,
        terms: Mapping[str, ArrayLike | None] | None = None,
        **more_terms: ArrayLike | None,
    ) -> None:
        optional = {**(terms or {}), **more_terms}
        if unknown := sorted(optional.keys() - {*OPTIONAL_NAMES}):
            raise TypeError(f"a stage has no term {unknown[0]!r}, only {', '.join(OPTIONAL_NAMES)}")
        paper = demand, setup_cost, production_cost, holding_cost
        given: dict[str, ArrayLike | None] = dict(zip(PAPER_NAMES, paper, strict=True))
        given |= {name: optional[name] for name in OPTIONAL_NAMES if name in optional}
        tables = _plain_tables(given) or _checked_tables(given)
        count = len(tables["demand"])
        limits.require(count, limits.REALIZATIONS, "realizations in a stage", "merge similar ones")
        for name in PAPER_NAMES:
            object.__setattr__(self, name, tables.pop(name))
        object.__setattr__(self, "terms", tables)
        self._set_branches(probability, names, parent)

    def __getattr__(self, name: str) -> Floats | None:
        if name in OPTIONAL_NAMES:
            return self.terms.get(name)
        raise AttributeError(f"a stage has no attribute {name!r}")

    @property
    def tables(self) -> dict[str, Floats]:
        """The paper's four terms and the optional ones in use, by name."""
        paper = self.demand, self.setup_cost, self.production_cost, self.holding_cost
        return {**dict(zip(PAPER_NAMES, paper, strict=True)), **self.terms}

    def _set_branches(
        self,
        probability: ArrayLike | None,
        names: Sequence[str] | None,
        parent: Sequence[str] | None,
    ) -> None:
        count = self.realizations
        parents = ("",) * count if parent is None else tuple(map(str, parent))
        if len(parents) != count:
            raise InputError(f"parent needs {count} names, not {parents}")
        if probability is None:
            shares = np.array([1 / parents.count(name) for name in parents])
        else:
            shares = _matrix("probability", probability).ravel()
            family = np.array([parents.index(name) for name in parents])
            if len(shares) != count or abs(np.bincount(family, shares)[family] - 1).max() > 1e-9:
                each = "" if parent is None else " for each parent"
                raise InputError(
                    f"probability needs {count} values that add up to 1{each}, not {shares}"
                )
        labels = tuple(map(str, range(1, count + 1) if names is None else names))
        if len(labels) != count or len(set(zip(labels, parents, strict=True))) != count:
            raise InputError(f"names needs {count} different names, not {labels}")
        object.__setattr__(self, "probability", shares)
        object.__setattr__(self, "names", labels)
        object.__setattr__(self, "parent", None if parent is None else parents)

    @property
    def has_automatic_names(self) -> bool:
        """Names 1, 2, ... only number the realizations, and say nothing of them."""
        return self.names == tuple(map(str, range(1, self.realizations + 1)))

    @property
    def realizations(self) -> int:
        return int(self.demand.shape[0])

    @property
    def periods(self) -> int:
        return int(self.demand.shape[1])


def _plain_tables(given: Mapping[str, Any]) -> dict[str, Floats] | None:
    """Full tables of one shape, as a reader gives, are checked at once: there can be thousands."""
    try:
        tables = np.array(list(given.values()), dtype=np.float64)
    except (TypeError, ValueError):
        return None
    if (
        tables.ndim != 3
        or not tables.size
        or not 0 <= tables.min() <= tables.max() <= limits.NUMBER
    ):
        return None
    tables.flags.writeable = False
    return dict(zip(given, tables, strict=True))


def _checked_tables(given: Mapping[str, ArrayLike | None]) -> dict[str, Floats]:
    matrices = {name: _matrix(name, value) for name, value in given.items()}
    used = {name: matrix for name, matrix in matrices.items() if not np.isnan(matrix).all()}
    try:
        shape = np.broadcast_shapes(*(matrix.shape for matrix in used.values()))
    except ValueError:
        shapes = ", ".join(str(matrix.shape) for matrix in used.values())
        raise InputError(f"a stage's demand and costs differ in shape: {shapes}") from None
    return {name: np.broadcast_to(matrix, shape) for name, matrix in used.items()}


def _matrix(name: str, value: ArrayLike | None) -> Floats:
    try:
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, the same count per realization") from None
    if array.ndim > 2 or array.size == 0:
        raise InputError(f"{name} must have shape (realizations, periods), not {array.shape}")
    if name in OPTIONAL_NAMES:
        array[array == np.inf] = np.nan  # Without limit, or at no price.
    filled = array[~np.isnan(array)] if name in OPTIONAL_NAMES else array
    if not (np.isfinite(filled) & (filled >= 0)).all():
        raise InputError(f"{name} must be finite and not negative")
    limits.require(int(filled.max(initial=0)), limits.NUMBER, f"as {name}", "count in larger units")
    return array if array.ndim == 2 else array.reshape(-1, 1)


def checked_amount(name: str, value: ArrayLike) -> float:
    """One number, finite and not negative."""
    if (matrix := _matrix(name.replace("_", " "), value)).size > 1:
        raise InputError(f"{name} must be one number")
    return float(matrix.item())


class Reading(NamedTuple):
    """Where an instance was found in its file: the workbook's sheet, and each term's source."""

    sheet: str | None
    sources: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Instance:
    """A lot-sizing problem: its stages, and a starting stock.

    `stock_unit` is what a normal or Poisson demand is rounded to; without one, `solve` finds one
    that suits its spread. The fields from `labels` on change no answer: a name for each period,
    and what the reader of a file has to say about it.
    `left_out` names each part of the file that holds numbers which were not used.

    >>> instance = suls.Instance([suls.Stage(10, 50, 0, 1), suls.Stage([5, 15], 50, 0, 1)])
    >>> instance.periods, instance.scenarios, instance.nodes
    (2, 2, 3)
    """

    stages: Sequence[Stage]
    initial_stock: float = 0.0
    _: KW_ONLY
    final_value: float = 0.0
    decide: str = "after"
    distribution: str | None = None
    stock_unit: float | None = None
    labels: Sequence[str] = ()
    notes: Sequence[str] = ()
    unused_columns: Sequence[str] = ()
    left_out: Sequence[str] = ()
    reading: Reading | None = None

    def __post_init__(self) -> None:
        tidied = {
            "stages": tuple(self.stages),
            "labels": tuple(self.labels),
            "notes": tuple(self.notes),
            "unused_columns": tuple(self.unused_columns),
            "left_out": tuple(self.left_out),
            "initial_stock": checked_amount("initial_stock", self.initial_stock),
            "final_value": checked_amount("final_value", self.final_value),
            "stock_unit": self.stock_unit and checked_amount("stock_unit", self.stock_unit),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        for name, choice in {"decide": self.decide, "distribution": self.distribution}.items():
            if choice not in CHOICES[name]:
                *_, one, other = CHOICES[name]
                raise InputError(f"{name} must be {one} or {other}, not {choice!r}")
        if not self.stages or (self.stages[0].realizations != 1 and self.decide == "after"):
            raise InputError("an instance starts with a stage of exactly one realization")
        require_size(len(self.stages), sum(stage.demand.size for stage in self.stages))
        if self.stock_unit == 0 or len(self.labels) not in (0, self.periods):
            raise InputError("an instance needs a stock unit above 0, and a label for each period")
        _check_parents(self.stages)
        _check_terms(self)

    @cached_property
    def periods(self) -> int:
        return sum(stage.periods for stage in self.stages)

    @property
    def law_unit(self) -> float:
        """Until a unit is chosen, a normal or Poisson demand counts whole ones."""
        return self.stock_unit or 1.0

    @property
    def has_equal_probabilities(self) -> bool:
        """Whether the realizations of each stage are equally likely."""
        return all(np.ptp(stage.probability) <= 1e-9 for stage in self.stages)

    @cached_property
    def features(self) -> list[str]:
        """All that it has beyond the paper's model, by the names of the columns."""
        found = [name for name in OPTIONAL_NAMES if any(name in s.terms for s in self.stages)]
        others = {
            "parent": any(stage.parent for stage in self.stages),
            "final_value": self.final_value > 0,
            "decide before": self.decide == "before",
            "distribution poisson": self.distribution == "poisson",
        }
        return found + [name for name, is_used in others.items() if is_used]

    @cached_property
    def scenarios(self) -> int:
        """The number of leaves of the scenario tree."""
        if not self.features:
            return math.prod(stage.realizations for stage in self.stages)
        return [*self._widths()][-1]

    @property
    def nodes(self) -> int:
        """The number of nodes of the scenario tree."""
        return sum(self._widths())

    @property
    def expected_demand(self) -> float:
        """The mean of the total demand, with a normal or Poisson demand at its stated mean."""
        total, earlier = 0.0, dict[str, float]()
        for stage in self.stages:
            chances = stage.probability
            if stage.parent:
                chances = chances * [earlier[name] for name in stage.parent]
            total += float((chances @ stage.demand).sum())
            earlier = dict.fromkeys(stage.names, 0.0)
            for name, chance in zip(stage.names, chances.tolist(), strict=True):
                earlier[name] += chance
        return total

    @property
    def single_values(self) -> dict[str, float | str | None]:
        """All that holds for the whole instance, by the names of the arguments."""
        return {
            "initial_stock": self.initial_stock,
            "final_value": self.final_value,
            "stock_unit": self.stock_unit,
            "decide": self.decide,
            "distribution": self.distribution,
        }

    def period_title(self, number: int) -> str:
        """For a message. `number` counts from 0."""
        return f"period {self.labels[number] if self.labels else number + 1}"

    @cached_property
    def has_laws(self) -> bool:
        may_have = self.distribution == "poisson" or "demand_sd" in self.features
        return may_have and any(self.has_law(stage).any() for stage in self.stages)

    def has_law(self, stage: Stage) -> NDArray[np.bool_]:
        """For each realization and period, whether its demand is normal or Poisson."""
        if self.distribution == "poisson":
            return stage.demand > 0
        return stage.terms.get("demand_sd", np.zeros(stage.demand.shape)) > 0

    def law(self, stage: Stage, at: tuple[int, int]) -> laws.Law:
        """The demands that a realization can have in a period."""
        return laws.make_law(*self._law_arguments(stage, at))

    def _law_arguments(self, stage: Stage, at: tuple[int, int]) -> tuple[float, float, bool, float]:
        deviation = float(stage.terms["demand_sd"][at]) if "demand_sd" in stage.terms else 0.0
        return float(stage.demand[at]), deviation, self.distribution == "poisson", self.law_unit

    def _widths(self) -> Iterator[int]:
        """The number of nodes in each period."""
        paths = Counter({"": 1})
        for stage in self.stages:
            everywhere = [paths.total()] * stage.realizations
            counts = [paths[name] for name in stage.parent] if stage.parent else everywhere
            for period in range(stage.periods):
                if self.has_laws:
                    for line in range(stage.realizations):
                        law = self._law_arguments(stage, (line, period))
                        counts[line] *= len(laws.outcomes(*law)) or 1
                yield sum(counts)
            paths = Counter()
            for name, count in zip(stage.names, counts, strict=True):
                paths[name] += count

    def fingerprint(self) -> str:
        """A digest of the numbers alone, which ignores how a file was laid out."""
        digest = hashlib.sha256(repr(self.initial_stock).encode())
        for stage in self.stages:
            quantities = [stage.tables[name].tolist() for name in PAPER_NAMES]
            digest.update(repr([quantities, stage.probability.round(12).tolist()]).encode())
        if features := self.features:
            terms = [[table.tolist() for table in s.terms.values()] for s in self.stages]
            parents = [(stage.names, stage.parent) for stage in self.stages]
            singles = [self.final_value, self.stock_unit]
            digest.update(repr([features, terms, parents, *singles]).encode())
        return digest.hexdigest()[:16]


def _check_parents(stages: Sequence[Stage]) -> None:
    for number, stage in enumerate(stages, start=1):
        if stage.parent is None:
            continue
        earlier = stages[number - 2].names if number > 1 else ()
        if unknown := sorted({*stage.parent} - {*earlier}):
            raise InputError(
                f"stage {number} names the parent {unknown[0]!r}, which is no realization of the "
                "stage before"
            )
        if childless := sorted({*earlier} - {*stage.parent}):
            raise InputError(
                f"nothing in stage {number} has the parent {childless[0]!r}; every branch must "
                "reach the last stage, if need be with a demand of 0"
            )


def _check_terms(instance: Instance) -> None:
    used = instance.features
    if "backlog_cost" in used and "lost_sale_cost" in used:
        raise InputError("unmet demand is owed or lost: give backlog_cost or lost_sale_cost")
    if "overtime_cost" in used and "capacity" not in used:
        raise InputError("overtime_cost is the cost beyond a capacity, and there is no capacity")
    if instance.distribution == "poisson" and "demand_sd" in used:
        raise InputError("a Poisson demand has no demand_sd; leave out one of the two")
    if instance.distribution == "normal" and "demand_sd" not in used:
        raise InputError("a normal demand needs demand_sd")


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
