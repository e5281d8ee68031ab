"""A policy on data that it was not made for. See docs/api.md."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.instance.instance import Instance, Stage
from suls.instance.policy import Moment, Policy
from suls.planning.horizon import Horizon, Period
from suls.planning.period_data import PeriodData, total

Path = tuple[Moment, ...]


class Transfer:
    """Asks `policy` what it intends, and keeps that within what `horizon` allows."""

    def __init__(self, policy: Policy, horizon: Horizon) -> None:
        own, other = policy.instance, horizon.instance
        periods = [[stage.periods for stage in instance.stages] for instance in (own, other)]
        if periods[0] != periods[1]:
            raise InputError(
                f"the policy is for {len(periods[0])} stages with {sum(periods[0])} periods, and "
                "needs an instance whose stages have the same periods"
            )
        if own.decide != other.decide:
            raise InputError(
                f"the policy decides {own.decide} demand, and the instance {other.decide}"
            )
        self._policy, self._horizon = policy, horizon
        self.noise = 1e-12 * horizon.largest_quantity
        self._lines = [_matching_lines(own, other, index) for index in range(len(own.stages))]

    def paths(self, past: Path, period: Period, context: int, state: PeriodData) -> list[Path]:
        """The ways on from `past` into a state: one for each of its demands."""
        parents = self._horizon.instance.stages[period.stage].parent
        after = (k for k in state.lines if parents and parents[k] == period.contexts[context])
        line = self._lines[period.stage][next(after, state.lines[0])]
        if past and period.step:
            line = past[-1].line
        return [
            (*past, Moment(period.stage, line, period.step, d)) for d in state.law.demand.tolist()
        ]

    def amounts(
        self, number: int, context: int, index: int, paths: list[Path], stock: float
    ) -> Floats:
        asked = paths[:1] if self._horizon.decides_first else paths
        return np.resize(
            [self.amount(number, context, index, path, stock) for path in asked], len(paths)
        )

    def amount(
        self, number: int, context: int, index: int, path: Sequence[Moment], stock: float
    ) -> float:
        """For the state `index` of the period `number`, at the end of `path`."""
        period = self._horizon.periods[number]
        state = period.states[index]
        outflows = [(state, path[-1].demand - state.inflow)]
        if self._horizon.decides_first:
            states = (period.states[k] for k, _ in period.branches[context])
            outflows = [(s, float(s.outflow.demand[end])) for s in states for end in (0, -1)]
        least = max(s.least_level + outflow for s, outflow in outflows) - stock
        most = min(s.max_stock + outflow for s, outflow in outflows) - stock
        amount = max(min(self._policy.intends(path, stock), most), least)
        if amount <= self.noise:
            return 0.0
        return min(max(amount, state.min_production), state.most_production)


def _matching_lines(trained_on: Instance, met: Instance, index: int) -> list[int]:
    """For each realization met, the policy's of the same chosen name, or else the nearest."""
    own, other = trained_on.stages[index], met.stages[index]
    planned = [k for k, chance in enumerate(own.probability) if chance or not trained_on.features]
    is_in_chain = any(stage.parent for stage in trained_on.stages[index : index + 2])
    are_chosen = not (own.has_automatic_names or other.has_automatic_names)
    by_name = own.parent or ((is_in_chain or are_chosen) and set(other.names) <= set(own.names))
    lines = []
    for line, name in enumerate(other.names):
        parent = other.parent[line] if other.parent else None
        choices = [k for k in planned if own.parent is None or own.parent[k] == parent]
        named = [k for k in choices if by_name and own.names[k] == name]
        if own.parent is not None and not named and other.probability[line] > 0:
            after = f" after {parent!r}" if parent else ""
            raise InputError(f"the policy has no plan for {name!r}{after} in stage {index + 1}")
        lines.append(min(named or choices or planned, key=partial(_distance, own, other, line)))
    return lines


def _distance(own: Stage, other: Stage, met: int, line: int) -> list[float]:
    """In demand first. The other terms, and then the order of the lines, break a tie."""
    shared = [name for name in own.tables if name in other.tables]
    gaps = [np.nansum(abs(own.tables[name][line] - other.tables[name][met])) for name in shared]
    return [*gaps, abs(line - met)]


def require_feasible(
    horizon: Horizon, period: Period, state: PeriodData, made: Floats, level: Floats
) -> Floats:
    """The period's cost for each amount and ending level, if it has one."""
    is_sane = bool(((made >= 0) & np.isfinite(made)).all())
    costs = total(state.making(made)) + total(state.closing(level)) if is_sane else None
    if costs is None or not np.isfinite(costs).all():
        amount = made[0 if costs is None else costs.argmax()]
        raise InputError(
            f"producing {amount:g} is not feasible in stage {period.stage + 1}, "
            f"realization {horizon.name_of(period, state.lines[0])}, period {period.step + 1}"
        )
    return costs
