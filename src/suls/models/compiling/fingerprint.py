"""A digest of all that a model's optimum depends on, in the user's own numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, fields

import numpy as np
from numpy.typing import ArrayLike

from suls.files import digest
from suls.milp.milp import Milp
from suls.models.chain import Chain
from suls.models.model import Model


def fingerprint_of(model: Model, chain: Chain, programs: Mapping[tuple[int, int], Milp]) -> str:
    """Saved runs and records hold it, so it must come out the same in every release."""
    return digest(b"".join(map(_as_bytes, _arrays(model, chain, programs))))


def digest_of(program: Milp) -> str:
    return digest(b"".join(map(_as_bytes, _parts(program))))


def _arrays(
    model: Model, chain: Chain, programs: Mapping[tuple[int, int], Milp]
) -> Iterator[ArrayLike]:
    yield [astuple(state) for state in model.states.values()]
    for t in range(len(model.outcomes)):
        yield list(chain.first_alike[t].items())
        for last in chain.distinct_lasts(t):
            yield from chain.after(t, last)
    for key, program in programs.items():
        yield key
        yield from _parts(program)
    if model.sense == "max":
        yield -1
    if model.is_risk_averse:
        yield [astuple(risk) if risk else (1, 0) for risk in model.risks]


def _parts(program: Milp) -> Iterator[ArrayLike]:
    return (getattr(program, part.name) for part in fields(Milp))


def _as_bytes(array: ArrayLike) -> bytes:
    """With its length in front, so that no number can pass for its neighbour's."""
    numbers = np.asarray(array, "<f8").ravel() + 0.0  # Adding 0 turns -0 into 0.
    return len(numbers).to_bytes(8, "little") + bytes(numbers.data)
