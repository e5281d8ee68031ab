"""An instance as a chain of periods. What each term means is written here, once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.problem.grid import common_unit
from suls.problem.instance import Instance, Stage
from suls.problem.laws import Law, make_law

NEVER = np.inf  # The limit where there is none, and the cost of what is not allowed.
_LIMITS = ("capacity", "min_production", "max_stock")
_UNIT_COSTS = (
    *("production_cost", "overtime_cost", "holding_cost"),
    *("backlog_cost", "lost_sale_cost", "final_value"),
)


@dataclass(frozen=True, eq=False)
class State:
    """One realization in one period: its terms, and the `context` in which the next is drawn.

    `line` is its index in its stage. A shortfall up to `slack` counts as none.
    """

    name: str
    line: int
    context: int
    law: Law
    setup_cost: float
    production_cost: float
    holding_cost: float
    capacity: float = NEVER
    overtime_cost: float = NEVER
    min_production: float = 0.0
    max_stock: float = NEVER
    backlog_cost: float = NEVER
    lost_sale_cost: float = NEVER
    final_value: float = 0.0
    slack: float = 0.0

    @property
    def production_terms(self) -> tuple[float, ...]:
        costs = self.setup_cost, self.production_cost, self.overtime_cost
        return *costs, self.capacity, self.min_production

    @property
    def shortage_cost(self) -> float:
        return min(self.backlog_cost, self.lost_sale_cost)

    @property
    def most_production(self) -> float:
        return self.capacity if self.overtime_cost == NEVER else NEVER

    def making(self, amount: Floats) -> dict[str, Floats]:
        """The costs of producing each amount, by kind."""
        regular = np.minimum(amount, self.capacity)
        too_little = np.where((amount > 0) & (amount < self.min_production), NEVER, 0.0)
        return {
            "setup": self.setup_cost * (amount > 0) + too_little,
            "production": self.production_cost * regular,
            "overtime": _priced(amount - regular, self.overtime_cost),
        }

    def closing(self, level: Floats) -> dict[str, Floats]:
        """The costs of ending at each level, which is below 0 by the demand not met."""
        stock, short = np.maximum(level, 0), np.where(level < -self.slack, -level, 0)
        return {
            "holding": np.where(stock > self.max_stock, NEVER, self.holding_cost * stock),
            "shortage": _priced(short, self.shortage_cost),
            "final_value": -self.final_value * stock,
        }

    def leaving(self, level: Floats) -> Floats:
        """What the next period starts with."""
        return level if self.backlog_cost < NEVER else np.maximum(level, 0)

    def counted_in(self, unit: float, is_whole: bool) -> Self:
        def count(amount: Floats) -> Floats:
            return np.round(amount / unit) if is_whole else amount / unit

        changes = {name: float(count(getattr(self, name))) for name in _LIMITS}
        changes |= {name: getattr(self, name) * unit for name in _UNIT_COSTS}
        return replace(self, law=Law(count(self.law.demand), self.law.chance), **changes)  # type: ignore[arg-type]


def _priced(amount: Floats, price: float) -> Floats:
    return amount * price if price < NEVER else np.where(amount > 0, NEVER, 0.0)


def total(costs: dict[str, Floats]) -> Floats:
    first, *others = costs.values()
    return sum(others, first)


class Period(NamedTuple):
    """`branches` has for each context, named in `contexts`, the states to come and their chances.

    `stage` and `step`, its place in that stage, count from 0.
    """

    title: str
    stage: int
    step: int
    states: list[State]
    contexts: list[str]
    branches: list[list[tuple[int, float]]]

    @property
    def most_demand(self) -> float:
        return max(float(state.law.demand[-1]) for state in self.states)


@dataclass(frozen=True, eq=False)
class Horizon:
    """Quantities here count `unit`s of the user's. Some optimal plan has only whole ones."""

    instance: Instance
    periods: list[Period]
    initial_stock: float
    unit: Fraction = Fraction(1)

    @property
    def decides_first(self) -> bool:
        return self.instance.decide == "before"

    def to_quantity(self, units: Floats) -> Floats:
        return units * float(self.unit.numerator) / float(self.unit.denominator)

    def tolerant(self, noise: float) -> Self:
        """For amounts that carry rounding: let them pass a limit on the stock by `noise`."""

        def loosened(period: Period) -> Period:
            states = [replace(s, slack=noise, max_stock=s.max_stock + noise) for s in period.states]
            return period._replace(states=states)

        return replace(self, periods=list(map(loosened, self.periods)))

    def in_whole_units(self) -> Self:
        states = [state for period in self.periods for state in period.states]
        amounts = [self.initial_stock, *(getattr(s, name) for s in states for name in _LIMITS)]
        for state in states:
            is_certain = len(state.law.demand) == 1
            amounts.append(state.law.demand[0] if is_certain else self.instance.stock_unit)
        unit = common_unit(amount for amount in amounts if amount < NEVER)
        periods = [
            period._replace(states=[state.counted_in(float(unit), True) for state in period.states])
            for period in self.periods
        ]
        stock = float(round(self.initial_stock / float(unit)))
        return replace(self, periods=periods, initial_stock=stock, unit=unit)


def make_horizon(instance: Instance) -> Horizon:
    """In the user's own units. What has no chance of happening is left out."""
    periods: list[Period] = []
    contexts = [""]
    for index, stage in enumerate(instance.stages):
        lines, branches = _distinct_lines(stage, contexts)
        names = [stage.names[line] for line in lines]
        is_last = index + 1 == len(instance.stages)
        for step in range(stage.periods):
            # What the future depends on: this very line, only its name, or nothing.
            ends = step + 1 == stage.periods
            by_name = ends and not is_last and instance.stages[index + 1].parent
            keys = names if by_name else [""] * len(lines) if ends else list(map(str, lines))
            following = {key: place for place, key in enumerate(dict.fromkeys(keys))}
            value = instance.final_value if ends and is_last else 0.0
            states = [
                _state(instance, stage, (line, step), following[key], value, names)
                for line, key in zip(lines, keys, strict=True)
            ]
            number = len(periods)
            title = f"period {instance.labels[number] if instance.labels else number + 1}"
            periods.append(Period(title, index, step, states, contexts, branches))
            contexts, branches = list(following), [[(k, 1.0)] for k in range(len(lines))]
    horizon = Horizon(instance, periods, instance.initial_stock)
    if horizon.decides_first:
        _check_deciding_first(horizon)
    _check_unbounded_demand(horizon)
    return horizon


def _distinct_lines(
    stage: Stage, contexts: list[str]
) -> tuple[list[int], list[list[tuple[int, float]]]]:
    """A Markov chain lists a realization once for each parent, and here it is one state."""
    tables = [value for value in vars(stage).values() if np.ndim(value) == 2]
    states: dict[tuple[str, bytes], tuple[int, int]] = {}
    branches: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for line, chance in enumerate(stage.probability.tolist()):
        parent = stage.parent[line] if stage.parent else ""
        if chance > 0 and parent in contexts:
            key = stage.names[line], b"".join(table[line].tobytes() for table in tables)
            branches[parent].append((states.setdefault(key, (len(states), line))[0], chance))
    return [line for _, line in states.values()], [branches[name] for name in contexts]


def _state(
    instance: Instance,
    stage: Stage,
    at: tuple[int, int],
    context: int,
    value: float,
    names: list[str],
) -> State:
    given = {
        name: float(table[at])
        for name in ("setup_cost", *_UNIT_COSTS, *_LIMITS)
        if (table := getattr(stage, name, None)) is not None and not np.isnan(table[at])
    }
    name = stage.names[at[0]]
    if stage.parent and names.count(name) > 1:
        name += f" after {stage.parent[at[0]]}"
    law = make_law(*instance.law_arguments(stage, at))
    return State(name, at[0], context, law, final_value=value, **given)


def _check_deciding_first(horizon: Horizon) -> None:
    for period in horizon.periods:
        if period.step:
            raise InputError(
                f"--decide before needs one period a stage, and stage {period.stage + 1} has more"
            )
        for branches in period.branches:
            if len({period.states[state].production_terms for state, _ in branches}) > 1:
                raise InputError(
                    f"--decide before fixes production before the realization of {period.title} is "
                    "known, so its set-up, production and overtime costs, capacity and minimum "
                    "production must be the same in all of them"
                )


def _check_unbounded_demand(horizon: Horizon) -> None:
    """Cutting off its tails must not make a plan possible where the law itself allows none."""
    owing = {0: False}
    for period in horizon.periods:
        owed_next: dict[int, bool] = defaultdict(bool)
        for context, branches in enumerate(period.branches):
            for state in (period.states[index] for index, _ in branches):
                is_law, is_limited = len(state.law.demand) > 1, state.most_production < NEVER
                escapes = (is_law and horizon.decides_first) or (
                    is_limited and (is_law or owing[context])
                )
                if escapes and state.shortage_cost == NEVER:
                    raise InputError(
                        f"no plan exists: normal or Poisson demand has no upper limit, so in "
                        f"{period.title} it can pass any amount produced; allow a shortage there "
                        "with backlog_cost or lost_sale_cost"
                    )
                owed_next[state.context] |= escapes and state.backlog_cost < NEVER
        owing = owed_next
