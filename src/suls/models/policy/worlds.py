"""What a policy meets: the outcomes that it was trained on, or those of another model."""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from suls.arrays import Ints
from suls.errors import InputError
from suls.models.chain import Chain
from suls.models.compiling.compiled import CompiledModel
from suls.models.compiling.fingerprint import digest_of
from suls.models.compiling.scaling import Key
from suls.models.compiling.stage import StageBlock
from suls.models.compiling.written import Written, unseen_stage
from suls.models.model import Model

# The index of the known outcome whose future applies: by stage, or from a stage and an outcome.
Like = Sequence[int | None] | Callable[[int, Any], int | None]


@dataclass(frozen=True, eq=False)
class Event:
    """The outcome `index` of stage `t` of the `source`.

    The policy takes its future to be that of its own outcome `like`. Unless it is `unseen`, the
    stage is that one's too.
    """

    source: Model
    t: int
    index: int
    like: int
    unseen: Written | None = None

    @property
    def outcome(self) -> Any:
        return self.source.outcomes[self.t][self.index]


class World:
    """That of the policy's own model."""

    def __init__(self, trained: CompiledModel) -> None:
        self.model, self.chain, self.initial = trained.model, trained.chain, trained.initial

    def event(self, t: int, index: int, last: int) -> Event:
        """`last` is what the policy took the stage before to be like."""
        return Event(self.model, t, index, index)


class OtherWorld(World):
    """Each of its stages is read when the policy first meets it.

    If it `keeps_order`, a list of outcomes that equals the policy's own stands for the same ones.
    """

    def __init__(
        self, trained: CompiledModel, other: Model, like: Like | None, keeps_order: bool = True
    ) -> None:
        trained.model.require_same_form(other)
        if not (like is None or callable(like) or _has_length(like, len(other.outcomes))):
            raise InputError(
                f"like must be a function, or a list with an entry for each of the "
                f"{len(other.outcomes)} stages, not {like!r}"
            )
        self._trained, self._like, self._keeps_order = trained, like, keeps_order
        self.model, self.chain = copy(other), Chain(other)
        self.model.states = {name: other.states[name] for name in trained.model.states}
        initial = np.array([state.initial for state in self.model.states.values()], np.float64)
        self.initial = initial / trained.state_units
        self._events: dict[tuple[int, int, int], Event] = {}
        self._are_same: dict[int, bool] = {}
        self._unseen: dict[Key, Written] = {}

    def event(self, t: int, index: int, last: int) -> Event:
        key = t, index, self._trained.chain.first_alike[t][last]
        if key not in self._events:
            self._events[key] = self._read(t, index, self._known_outcome(t, index, last), last)
        return self._events[key]

    def _read(self, t: int, index: int, like: int, last: int) -> Event:
        """It counts as seen if the policy knows the very same stage, with the same future."""
        trained, block = self._trained, StageBlock(self.model, t, index)
        arrays, futures = block.arrays(), trained.chain.first_alike[t + 1]
        digest, expected = digest_of(arrays), trained.chain.after(t, last).outcomes.tolist()
        for known in (*expected, *trained.chain.possible[t]):
            is_same = trained.digests[t, known] == digest and futures[known] == futures[like]
            if is_same and trained.names[t, known] == block.names():
                return Event(self.model, t, index, known)
        if (t, index) not in self._unseen:
            self._unseen[t, index] = unseen_stage(trained, block, arrays)
        return Event(self.model, t, index, like, self._unseen[t, index])

    def _known_outcome(self, t: int, index: int, last: int) -> int:
        """One whose future applies. Where the futures differ, that is never a guess."""
        trained, outcome = self._trained, self.model.outcomes[t][index]
        if (given := self._given(t, outcome)) is not None:
            return given
        candidates, futures = trained.chain.possible[t], trained.chain.first_alike[t + 1]
        if len(trained.chain.distinct_lasts(t + 1)) > 1:
            known = trained.model.outcomes[t]
            if index in futures and self._has_same_outcomes(t):
                return index
            equal = [k for k in candidates if _are_equal(known[k], outcome)]
            expected = trained.chain.after(t, last).outcomes
            candidates = [k for k in equal if k in expected] or equal
        if len({futures[k] for k in candidates}) != 1:
            fault = "equals several known outcomes" if candidates else "was never seen"
            raise InputError(
                f"{self.model.place(t, index)} {fault}, and what follows stage {t} depends on its "
                "outcome. Name the known outcome whose future applies with like=, which takes its "
                "index for each stage, or a function from the stage and the outcome to that index"
            )
        return candidates[0]

    def _has_same_outcomes(self, t: int) -> bool:
        if t not in self._are_same:
            ours, theirs = self._trained.model.outcomes[t], self.model.outcomes[t]
            self._are_same[t] = self._keeps_order and _are_equal(ours, theirs)
        return self._are_same[t]

    def _given(self, t: int, outcome: Any) -> int | None:
        like = self._like
        given = like(t, outcome) if callable(like) else None if like is None else like[t]
        given = self._trained.model.known_like(t, outcome) if given is None else given
        with suppress(TypeError):
            if given is None or operator.index(given) in self._trained.chain.first_alike[t + 1]:
                return given if given is None else operator.index(given)
        raise InputError(
            f"like must give the index, from 0, of an outcome that can happen in stage {t} of the "
            f"policy's model, not {given!r}"
        )


def world_of_scenarios(
    trained: CompiledModel, scenarios: Any, like: Like | None
) -> tuple[OtherWorld, Ints]:
    """From lists of the outcomes themselves. Also returns each one's indices in that world."""
    own = trained.model
    if not (_is_listed(scenarios) and len(scenarios)):
        raise InputError(f"outcomes must be a list of one scenario or more, not {scenarios!r}")
    listed = [_whole_scenario(own, outcomes) for outcomes in _lines(scenarios)]
    if like is not None and not callable(like) and _has_length(like, len(own.outcomes) - 1):
        like = [None, *like] if len(own.outcomes[0]) == 1 else like
    other = Model(own.stage, own.states, zip(*listed, strict=True), sense=own.sense)
    indices = np.arange(len(listed)).repeat(len(own.outcomes)).reshape(len(listed), -1)
    return OtherWorld(trained, other, like, keeps_order=False), indices


def _whole_scenario(model: Model, outcomes: Any) -> list[Any]:
    """A first stage that is certain may be left out."""
    if _has_length(outcomes, len(model.outcomes) - 1) and len(model.outcomes[0]) == 1:
        return [*model.outcomes[0], *_lines(outcomes)]
    if not _has_length(outcomes, len(model.outcomes)):
        raise InputError(
            f"a scenario must be a list with one outcome for each of the {len(model.outcomes)} "
            f"stages, not {outcomes!r}"
        )
    return _lines(outcomes)


def _lines(given: Any) -> list[Any]:
    """Looping over a DataFrame would give the names of its columns."""
    return list(given.to_numpy() if hasattr(given, "columns") else given)


def _is_listed(given: Any) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, str | bytes | dict | set)


def _has_length(given: Any, length: int) -> bool:
    return _is_listed(given) and len(given) == length


def _are_equal(one: Any, other: Any) -> bool:
    """Outcomes may be any objects, arrays among them."""
    try:
        np.testing.assert_equal(one, other)
    except (AssertionError, ValueError):
        return False
    return True
