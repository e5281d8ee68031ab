"""An instance as a chain of periods, each with the states that it can be in."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

from suls.errors import InputError
from suls.instance.instance import Instance, Stage
from suls.instance.terms import NEVER, TERMS, Kind, require_handled
from suls.instance.units import Unit
from suls.planning.period_data import PeriodData
from suls.planning.stock_levels import StockLevels

_STATE_TERMS = [TERMS[item.name] for item in fields(PeriodData) if item.name in TERMS]
# The other terms reach the recursion as each state's law, and as the horizon's initial stock.
HANDLED = {"demand", "demand_sd", "initial_stock", *(term.name for term in _STATE_TERMS)}

Branches = list[tuple[int, float]]  # The states that can come next, and their chances.


class Period(NamedTuple):
    """`branches` has an entry for each context, and `contexts` names the realization behind it.

    `stage` and `step`, its place in that stage, count from 0.
    """

    title: str
    stage: int
    step: int
    states: list[PeriodData]
    contexts: list[str]
    branches: list[Branches]

    @property
    def most_outflow(self) -> float:
        return max(float(state.outflow.demand[-1]) for state in self.states)

    @property
    def least_outflow(self) -> float:
        return min(float(state.outflow.demand[0]) for state in self.states)

    def deciding_state(self, context: int) -> PeriodData:
        """Deciding first, all the states that can follow a context produce on the same terms."""
        return self.states[self.branches[context][0][0]]


@dataclass(frozen=True, eq=False)
class Horizon:
    """Quantities here count `unit`s of the user's. Some optimal plan keeps to `levels`."""

    instance: Instance
    periods: list[Period]
    initial_stock: float
    unit: Unit = field(default_factory=Unit)
    levels: StockLevels = field(default_factory=StockLevels)

    @property
    def decides_first(self) -> bool:
        return self.instance.decide == "before"

    @property
    def states(self) -> list[PeriodData]:
        return [state for period in self.periods for state in period.states]

    @property
    def largest_quantity(self) -> float:
        """No sensible stock passes all the demands and receipts, with the initial stock."""
        flows = (max(s.law.demand[-1] + s.inflow for s in p.states) for p in self.periods)
        return float(self.initial_stock + sum(flows))

    def tolerant(self, noise: float) -> Self:
        """For amounts that carry rounding: let them pass a limit on the stock by `noise`."""

        def loosened(period: Period) -> Period:
            states = [replace(s, slack=noise, max_stock=s.max_stock + noise) for s in period.states]
            return period._replace(states=states)

        return replace(self, periods=list(map(loosened, self.periods)))

    def in_whole_units(self) -> Self:
        amounts = []
        for state in self.states:
            is_certain = len(state.law.demand) == 1
            amounts.append(state.law.demand[0] if is_certain else self.instance.law_unit)
            for name, value in state.terms.items():
                if TERMS[name].kind != Kind.COST and value < NEVER:
                    amounts.append(value)
        unit = Unit.common_to([self.initial_stock, *amounts])
        pitch = int(Unit.common_to(amounts).size / unit.size) if any(amounts) else 1
        periods = [
            period._replace(states=[state.counted_in(unit) for state in period.states])
            for period in self.periods
        ]
        stock = float(unit.count(self.initial_stock))
        levels = StockLevels(pitch, int(stock) % pitch)
        return replace(self, periods=periods, initial_stock=stock, unit=unit, levels=levels)

    def name_of(self, period: Period, line: int) -> str:
        """A realization's name, with its parent's where the name alone does not tell its state."""
        stage = self.instance.stages[period.stage]
        name = stage.names[line]
        namesakes = [state for state in period.states if stage.names[state.lines[0]] == name]
        return f"{name} after {stage.parent[line]}" if stage.parent and namesakes[1:] else name


def make_horizon(instance: Instance) -> Horizon:
    """In the user's own units. What has no chance of happening is left out."""
    require_handled(instance.features, HANDLED, "the recursion")
    periods: list[Period] = []
    contexts = [""]
    for index, stage in enumerate(instance.stages):
        groups, branches = _equal_lines(stage, contexts)
        for step in range(stage.periods):
            futures = [_future_of(instance, index, step, lines[0]) for lines in groups]
            following = {future: place for place, future in enumerate(dict.fromkeys(futures))}
            is_last = index + 1 == len(instance.stages) and step + 1 == stage.periods
            final_value = instance.final_value if is_last else 0.0
            states = [
                _state(instance, stage, lines, step, following[future], final_value)
                for lines, future in zip(groups, futures, strict=True)
            ]
            title = instance.period_title(len(periods))
            periods.append(Period(title, index, step, states, contexts, branches))
            contexts, branches = list(following), [[(k, 1.0)] for k in range(len(groups))]
    horizon = Horizon(instance, periods, instance.initial_stock)
    if horizon.decides_first:
        _check_deciding_first(horizon)
    _check_unbounded_demand(horizon)
    return horizon


def _future_of(instance: Instance, index: int, step: int, line: int) -> str:
    """What the next period depends on: this very line, only its name, or nothing."""
    stage = instance.stages[index]
    if step + 1 < stage.periods:
        return str(line)
    has_children = index + 1 < len(instance.stages) and instance.stages[index + 1].parent
    return stage.names[line] if has_children else ""


def _equal_lines(stage: Stage, contexts: list[str]) -> tuple[list[list[int]], list[Branches]]:
    """A Markov chain lists a realization once for each parent, and here it is one state."""
    places: dict[tuple[str, bytes], int] = {}
    groups: dict[int, list[int]] = defaultdict(list)
    branches: dict[str, Branches] = defaultdict(list)
    for line, chance in enumerate(stage.probability.tolist()):
        parent = stage.parent[line] if stage.parent else ""
        if chance > 0 and parent in contexts:
            numbers = b"".join(table[line].tobytes() for table in stage.tables.values())
            place = places.setdefault((stage.names[line], numbers), len(places))
            groups[place].append(line)
            branches[parent].append((place, chance))
    return list(groups.values()), [branches[name] for name in contexts]


def _state(
    instance: Instance, stage: Stage, lines: list[int], step: int, context: int, final_value: float
) -> PeriodData:
    at = lines[0], step
    terms: dict[str, Any] = {term.name: term.default for term in _STATE_TERMS}
    terms["final_value"] = final_value
    for name, table in stage.tables.items():
        if name in terms and not math.isnan(table[at]):
            terms[name] = float(table[at])
    return PeriodData(tuple(lines), context, instance.law(stage, at), **terms)


def _check_deciding_first(horizon: Horizon) -> None:
    for period in horizon.periods:
        if period.step:
            raise InputError(
                f"--decide before needs one period a stage, and stage {period.stage + 1} has more"
            )
        for branches in period.branches:
            for name in (term.name for term in _STATE_TERMS if term.shapes_production):
                if len({period.states[index].terms[name] for index, _ in branches}) > 1:
                    raise InputError(
                        f"--decide before fixes production before the realization of "
                        f"{period.title} is known, so {name} must be the same in all of them"
                    )


def _check_unbounded_demand(horizon: Horizon) -> None:
    """Cutting off its tails must not make a plan possible where the law itself allows none."""
    may_owe_any = {0: False}
    for period in horizon.periods:
        after: dict[int, bool] = defaultdict(bool)
        for context, branches in enumerate(period.branches):
            for index, _ in branches:
                state = period.states[index]
                is_law = len(state.law.demand) > 1
                is_unseen = is_law and horizon.decides_first
                is_too_much = state.most_production < NEVER and (is_law or may_owe_any[context])
                if (is_unseen or is_too_much) and state.least_level >= 0:
                    raise InputError(
                        f"no plan exists: normal or Poisson demand has no upper limit, so in "
                        f"{period.title} it can pass any amount produced; {state.shortfall.remedy}"
                    )
                after[state.context] |= (is_unseen or is_too_much) and state.can_owe
        may_owe_any = after
