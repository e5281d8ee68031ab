"""The model stage by stage: a small MILP for each outcome, linked by the stock alone."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from suls import limits
from suls.errors import InputError
from suls.instance.terms import NEVER
from suls.planning.horizon import Horizon, Period
from suls.planning.period_data import PeriodData
from suls.planning.program import Constraint, Program, Terms, negated, program_reaches
from suls.planning.reach import Reach


class Outcome(NamedTuple):
    """`chances` is by the context that a stage is entered in, and `context` the one it leaves.

    `demands` is by the number of a period, from 1.
    """

    program: Program
    chances: dict[int, float]
    context: int
    demands: dict[int, float]


class ModelStage(NamedTuple):
    """A stage. Its programs use the column `entering` of the one before, and set `leaving`."""

    number: int
    outcomes: list[Outcome]

    @property
    def entering(self) -> str:
        return f"left{self.number - 1}" if self.number else "start"

    @property
    def leaving(self) -> str:
        return f"left{self.number}"


def steps(horizon: Horizon) -> list[ModelStage]:
    """Stage 0 is certain: it passes on the initial stock and, deciding first, produces."""
    ends, found = program_reaches(horizon), [ModelStage(0, [])]

    def passed_on(upcoming: int) -> tuple[float, float]:
        """The least and the most that the `upcoming` period can start from, and still end."""
        if upcoming == len(ends):
            return ends[-1].lowest_end, ends[-1].highest_end
        reach = ends[upcoming]
        return reach.low, reach.highest_supply if horizon.decides_first else reach.high

    def close(outcome: Outcome, level: Terms, upcoming: int) -> None:
        """Deciding first, a stage ends with the production of the `upcoming` period."""
        program, context = outcome.program, outcome.context
        if horizon.decides_first and upcoming < len(ends):
            state = horizon.periods[upcoming].deciding_state(context)
            level = level | program.produce(upcoming + 1, state, ends[upcoming])
            period = horizon.periods[upcoming]
            states = [period.states[index] for index, _ in period.branches[context]]
            _provide(program, level, states, ends[upcoming], upcoming + 1)
        step, (lowest, highest) = found[-1], passed_on(upcoming)
        leaving = program.amount(step.leaving, highest, least=lowest)
        program.rows[f"link{step.number}"] = Constraint({leaving: 1.0} | negated(level), "=", 0)
        step.outcomes.append(outcome)

    close(Outcome(Program(), {0: 1.0}, 0, {}), {found[0].entering: 1.0}, 0)
    count = 0
    for stage, group in groupby(enumerate(horizon.periods), lambda item: item[1].stage):
        numbers, periods = zip(*group, strict=True)
        found.append(ModelStage(stage + 1, []))
        for states, demands, chances in _outcomes(periods):
            count += len(periods)
            way_out = "count demand in a coarser unit (--stock-unit)"
            limits.require(count, limits.EXPORTED_NODES, "outcomes or more", way_out)
            program, level = Program(), {found[-1].entering: 1.0}
            for number, state, demand in zip(numbers, states, demands, strict=True):
                if not horizon.decides_first:
                    level = level | program.produce(number + 1, state, ends[number])
                level = program.meet(number + 1, state, ends[number], level, demand)
            by_period = dict(enumerate(demands, start=numbers[0] + 1))
            close(Outcome(program, chances, states[-1].context, by_period), level, numbers[-1] + 1)
    return found


def _provide(
    program: Program, supply: Terms, states: list[PeriodData], reach: Reach, tag: int
) -> None:
    """Deciding first, the next stage cannot mend what this one makes. So it must suit any demand.

    The whole model implies these rows, but a solver that takes a stage at a time needs them.
    """
    least = max(state.least_level + float(state.outflow.demand[-1]) for state in states)
    most = min(
        min(state.max_stock, reach.highest_end) + float(state.outflow.demand[0]) for state in states
    )
    if least > -NEVER:
        program.require(f"enough{tag}", dict(supply), ">=", least)
    program.require(f"room{tag}", dict(supply), "<=", most)


def _outcomes(
    periods: Sequence[Period],
) -> Iterator[tuple[Sequence[PeriodData], list[float], dict[int, float]]]:
    first = periods[0]
    for index, states in enumerate(zip(*(period.states for period in periods), strict=True)):
        if any(len(state.law.demand) > 1 for state in states[1:]):
            raise InputError(
                "here a stage is revealed all at once, so it cannot hold a normal or Poisson "
                f"demand after the first period of stage {first.stage + 1}; make each one a stage"
            )
        shares = {
            context: sum(share for k, share in branches if k == index)
            for context, branches in enumerate(first.branches)
        }
        later = [float(state.law.demand[0]) for state in states[1:]]
        for demand, chance in zip(*(values.tolist() for values in states[0].law), strict=True):
            yield states, [demand, *later], {c: chance * p for c, p in shares.items() if p}
