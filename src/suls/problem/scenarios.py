"""Scenarios of an instance: drawing them, and finding the one that a user names.

A scenario is a row of indices: each stage's realization. Where some demand is normal or Poisson,
there follows for each period the index of its outcome.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from suls import limits
from suls.arrays import Floats, Ints
from suls.errors import InputError
from suls.problem.instance import Instance, Stage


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
    """From a name for each stage, and after it a number for each normal or Poisson demand.

    The first stage needs no name if it has one realization, nor does any such stage with a law.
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


def _follow_words(instance: Instance, words: list[str], is_named: list[bool]) -> Ints:
    waiting = words[::-1]

    def take(what: str) -> str:
        if not waiting:
            raise InputError(f"the scenario ends before {what}")
        return waiting.pop()

    lines: list[int] = []
    outcomes: list[int] = []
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
                outcome = _outcome(demands, take(what), what, instance.stock_unit)
            outcomes.append(outcome)
        lines.append(line)
        parent = stage.names[line]
    if waiting:
        raise InputError(f"the scenario goes on past the last stage, with {waiting[-1]!r}")
    return np.array(lines + outcomes if instance.has_laws else lines)


def _named(stage: Stage, number: int, choices: list[int], name: str) -> int:
    for line in choices:
        if stage.names[line].casefold() == name.casefold():
            return line
    known = ", ".join(stage.names[line] for line in choices)
    where = " that can come next" if len(choices) < stage.realizations else ""
    raise InputError(f"stage {number} has no realization {name!r}{where}, only {known}")


def _outcome(demands: Floats, word: str, what: str, unit: float) -> int:
    try:
        return int(np.isclose(demands, float(word), rtol=1e-12, atol=0).nonzero()[0][0])
    except (ValueError, IndexError):
        raise InputError(
            f"{what} is a multiple of {unit:g} from {demands[0]:.12g} to {demands[-1]:.12g}, "
            f"not {word!r}"
        ) from None
