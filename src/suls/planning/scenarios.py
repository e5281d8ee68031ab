"""Scenarios of a horizon: for each period, the index of its state and of its demand."""

from collections.abc import Sequence

import numpy as np

from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.planning.horizon import Horizon, Period, State


def draw(horizon: Horizon, generator: np.random.Generator, count: int) -> Ints:
    scenarios = np.zeros((count, len(horizon.periods), 2), dtype=np.int64)
    contexts = np.zeros(count, dtype=np.int64)
    for number, period in enumerate(horizon.periods):
        states, outcomes = scenarios[:, number].T
        luck = generator.random((2, count))
        for context in np.unique(contexts).tolist():
            here = contexts == context
            following, chances = map(np.array, zip(*period.branches[context], strict=True))
            states[here] = following[_pick(chances, luck[0, here])]
        for index in np.unique(states).tolist():
            here, state = states == index, period.states[index]
            outcomes[here], contexts[here] = _pick(state.law.chance, luck[1, here]), state.context
    return scenarios


def _pick(chances: Floats, luck: Floats) -> Ints:
    return chances.cumsum()[:-1].searchsorted(luck, side="right")


def locate(horizon: Horizon, scenario: Sequence[str | int]) -> Ints:
    """From a name for each stage, and after it a number for each normal or Poisson demand.

    The first stage needs no name if it has one realization, nor does any such stage with a law.
    """
    words = [str(word).strip() for word in scenario]
    named = [_needs_name(horizon, period) for period in horizon.periods]
    if (
        not named[0]
        and words[:1] == [horizon.periods[0].states[0].name]
        and not _has_law(horizon, 0)
    ):
        try:
            return _walk(horizon, words, [True, *named[1:]])
        except InputError:
            pass  # It was the name of the second stage's realization.
    return _walk(horizon, words, named)


def _has_law(horizon: Horizon, stage: int) -> bool:
    periods = (period for period in horizon.periods if period.stage == stage)
    return any(len(state.law.demand) > 1 for period in periods for state in period.states)


def _needs_name(horizon: Horizon, period: Period) -> bool:
    is_plain = period.stage > 0 and not _has_law(horizon, period.stage)
    return period.step == 0 and (len(period.states) > 1 or is_plain)


def _walk(horizon: Horizon, words: list[str], named: list[bool]) -> Ints:
    waiting, context, steps = words[::-1], 0, []

    def take(what: str) -> str:
        if not waiting:
            raise InputError(f"the scenario ends before {what}")
        return waiting.pop()

    for period, needs_name in zip(horizon.periods, named, strict=True):
        names = horizon.instance.stages[period.stage].names
        choices = {names[period.states[k].line]: k for k, _ in period.branches[context]}
        index = next(iter(choices.values()))
        if needs_name:
            name = take(f"the realization of stage {period.stage + 1}")
            matches = [k for known, k in choices.items() if known.casefold() == name.casefold()]
            if not matches:
                raise InputError(
                    f"stage {period.stage + 1} has no realization {name!r} that can come next, "
                    f"only {', '.join(choices)}"
                )
            index = matches[0]
        state, outcome = period.states[index], 0
        if len(state.law.demand) > 1:
            outcome = _outcome(horizon, period, state, take(f"the demand of {period.title}"))
        steps.append((index, outcome))
        context = state.context
    if waiting:
        raise InputError(f"the scenario goes on past the last stage, with {waiting[-1]!r}")
    return np.array(steps)


def _outcome(horizon: Horizon, period: Period, state: State, word: str) -> int:
    demands = horizon.to_quantity(state.law.demand)
    try:
        return int(np.isclose(demands, float(word), rtol=1e-12, atol=0).nonzero()[0][0])
    except (ValueError, IndexError):
        raise InputError(
            f"the demand of {period.title} is a multiple of {horizon.instance.stock_unit:g} from "
            f"{demands[0]:.12g} to {demands[-1]:.12g}, not {word!r}"
        ) from None
