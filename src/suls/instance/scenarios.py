"""Scenarios of an instance: drawing them, and finding the one that a user names.

A scenario is a row of indices: each stage's realization. Where some demand is normal or Poisson,
there follows for each period the index of its outcome.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.instance.instance import Instance, Stage


def require_simulation(instance: Instance, count: int, seed: int) -> None:
    if count < 1 or seed < 0:
        raise InputError("a simulation needs at least 1 scenario and a seed from 0 up")
    periods = count * instance.periods
    limits.require(periods, limits.SIMULATED_PERIODS, "periods to simulate", "draw fewer scenarios")


def draw(instance: Instance, generator: np.random.Generator, count: int) -> Ints:
    uniform = generator.random((count, len(instance.stages)))
    lines = np.zeros(uniform.shape, dtype=np.int64)
    for index, stage in enumerate(instance.stages):
        if stage.realizations == 1:
            continue
        if stage.parent is None:
            lines[:, index] = _pick(stage.probability, uniform[:, index])
            continue
        parents = np.array(instance.stages[index - 1].names)[lines[:, index - 1]]
        for parent in set(parents.tolist()):
            here, children = parents == parent, np.array(_following(stage, parent))
            lines[here, index] = children[_pick(stage.probability[children], uniform[here, index])]
    if not instance.has_laws:
        return lines

    outcomes = np.zeros((count, instance.periods), dtype=np.int64)
    for number, (index, step) in enumerate(_periods(instance)):
        uniform = generator.random(count)
        for line in np.unique(lines[:, index]).tolist():
            here, law = lines[:, index] == line, instance.law(instance.stages[index], (line, step))
            outcomes[here, number] = _pick(law.chance, uniform[here])
    return np.hstack((lines, outcomes))


def outcomes_of(instance: Instance, scenarios: Ints) -> Ints:
    """For each period, the index of its demand among those of its law."""
    if instance.has_laws:
        return scenarios[:, len(instance.stages) :]
    return np.zeros((len(scenarios), instance.periods), dtype=np.int64)


def locate(instance: Instance, scenario: Sequence[str | int]) -> Ints:
    """A demand that its law does not have counts as the nearest that it has."""
    return locate_with_surprises(instance, scenario)[0]


def nearest_scenario(instance: Instance, path: Sequence[tuple[int, int, int, float]]) -> Ints:
    """One that starts as `path` does, which gives each period's stage, line, step and demand."""
    known = {stage: line for stage, line, _, _ in path}
    lines, parent = [], ""
    for index, stage in enumerate(instance.stages):
        likeliest = max(_following(stage, parent), key=lambda line: stage.probability[line])
        lines.append(known.get(index, likeliest))
        parent = stage.names[lines[-1]]
    if not instance.has_laws:
        return np.array(lines)
    laws = ((instance.law(instance.stages[s], (line, step)), d) for s, line, step, d in path)
    outcomes = [int(abs(law.demand - demand).argmin()) for law, demand in laws]
    return np.array(lines + outcomes + [0] * (instance.periods - len(path)))


def locate_with_surprises(
    instance: Instance, scenario: Sequence[str | int]
) -> tuple[Ints, dict[int, float]]:
    """From a name for each stage, and after it a number for each normal or Poisson demand.

    The first stage needs no name if it has one realization, nor does any such stage with a law.
    Also returns, by period, the demands that are none of their law's outcomes.
    """
    words = [str(word).strip() for word in scenario]
    needs_name = [
        len(set(_possible_names(stage))) > 1 or (index > 0 and not instance.has_law(stage).any())
        for index, stage in enumerate(instance.stages)
    ]
    for is_named in ([True, *needs_name[1:]], [True] * len(needs_name)):
        with suppress(InputError):
            return _follow_words(instance, words, is_named)
    return _follow_words(instance, words, needs_name)


def _pick(chances: Floats, uniform: Floats) -> Ints:
    return chances.cumsum()[:-1].searchsorted(uniform, side="right")


def _periods(instance: Instance) -> Iterator[tuple[int, int]]:
    """Each period's stage, and its place in that stage."""
    for index, stage in enumerate(instance.stages):
        for step in range(stage.periods):
            yield index, step


def _possible_names(stage: Stage) -> list[str]:
    return [name for name, share in zip(stage.names, stage.probability, strict=True) if share > 0]


def _following(stage: Stage, parent: str) -> list[int]:
    """The lines of a stage that can come after a realization of the one before."""
    lines = range(stage.realizations)
    return [line for line in lines if stage.parent is None or stage.parent[line] == parent]


def _follow_words(
    instance: Instance, words: list[str], is_named: list[bool]
) -> tuple[Ints, dict[int, float]]:
    waiting = words[::-1]

    def take(what: str) -> str:
        if not waiting:
            raise InputError(f"the scenario ends before {what}")
        return waiting.pop()

    lines: list[int] = []
    outcomes: list[int] = []
    surprises: dict[int, float] = {}
    parent, covers_impossible = "", not instance.features
    for number, stage in enumerate(instance.stages, start=1):
        choices = _following(stage, parent)
        if not covers_impossible:  # Only the paper's methods plan for what has no chance.
            choices = [line for line in choices if stage.probability[line] > 0]
        line = max(choices, key=lambda choice: stage.probability[choice])
        if is_named[number - 1]:
            line = _named(stage, number, choices, take(f"the realization of stage {number}"))
        for step in range(stage.periods):
            demands, outcome = instance.law(stage, (line, step)).demand, 0
            if len(demands) > 1:
                what = f"the demand of {instance.period_title(len(outcomes))}"
                demand = _demand(take(what), what)
                outcome = int(abs(demands - demand).argmin())
                if not math.isclose(demands[outcome], demand, rel_tol=1e-12):
                    surprises[len(outcomes)] = demand
            outcomes.append(outcome)
        lines.append(line)
        parent = stage.names[line]
    if waiting:
        raise InputError(f"the scenario goes on past the last stage, with {waiting[-1]!r}")
    return np.array(lines + outcomes if instance.has_laws else lines), surprises


def _named(stage: Stage, number: int, choices: list[int], name: str) -> int:
    for line in choices:
        if stage.names[line].casefold() == name.casefold():
            return line
    known = ", ".join(stage.names[line] for line in choices)
    where = " that can come next" if len(choices) < stage.realizations else ""
    raise InputError(f"stage {number} has no realization {name!r}{where}, only {known}")


def _demand(word: str, what: str) -> float:
    with suppress(ValueError):
        if 0 <= float(word) <= limits.NUMBER:
            return float(word)
    raise InputError(f"{what} must be a number from 0 to 1e14, not {word!r}")
