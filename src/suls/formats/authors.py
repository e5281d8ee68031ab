"""The format of the authors' repository: five bracketed arrays, a dashed line and a footer."""

import json
import re

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.formats.text.numbers import parse_number
from suls.instance.instance import Instance, Stage, require_size

_ARRAYS = ("demand", "set-up cost", "holding cost", "probability", "production cost")
_FOOTER = {"stage": r"#\s*stage", "children c": r"children\s+c", "p": r"\bp"}


def is_authors_format(text: str) -> bool:
    return re.match(r"\s*\[\s*[-\d\[][^\n]*,", text[:1000]) is not None or (
        text.lstrip().startswith("[") and "children c" in text[-1000:]
    )


def parse(text: str) -> Instance:
    stages, realizations, periods = (_footer_value(text, name) for name in _FOOTER)
    chains = 1 + realizations * (stages - 1)
    limits.require(realizations, limits.REALIZATIONS, "realizations", "check the footer")
    require_size(stages, chains * periods)

    arrays, position = [], 0
    for name in _ARRAYS:
        values, position = _read_array(text, position, name, chains * periods)
        arrays.append(values.reshape(chains, periods))
    # The stored probabilities are 1/R per stage, rounded to six digits, so they are not used.
    demand, setup, holding, _, production = arrays
    blocks = np.split(np.arange(chains), range(1, chains, realizations))
    return Instance([Stage(demand[b], setup[b], production[b], holding[b]) for b in blocks])


def _footer_value(text: str, name: str) -> int:
    footer = text[text.rfind("]") + 1 :][:10_000]
    match = re.search(rf"{_FOOTER[name]}\s*=\s*0*([1-9][0-9]{{0,29}})(?![0-9.,])", footer)
    if match is None:
        raise InputError(f"the footer lacks '{name} = N', with N a whole number from 1 up")
    return int(match[1])


def _read_array(text: str, position: int, name: str, length: int) -> tuple[Floats, int]:
    """The array that starts at or after `position`, and where it ends."""
    start = text.find("[", position)
    if start < 0:
        raise InputError(f"the {name} array is missing; expected {', '.join(_ARRAYS)}")
    line = text.count("\n", 0, start) + 1
    try:
        entries, end = json.JSONDecoder().raw_decode(text, start)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the {name} array is malformed") from None
    except (RecursionError, ValueError):
        raise InputError(f"line {line}: the {name} array is malformed") from None
    if len(entries) != length:
        raise InputError(
            f"line {line}: the {name} array has {len(entries)} entries, "
            f"but the footer implies {length}"
        )
    values = np.empty(length)
    for index, entry in enumerate(entries):
        # The files hold costs for several items, of which the paper uses the first.
        first = entry[0] if isinstance(entry, list) and entry else entry
        try:
            values[index] = parse_number(str(first), ".")
        except InputError as error:
            raise type(error)(f"line {line}, {name} array, entry {index + 1}: {error}") from None
    return values, end
