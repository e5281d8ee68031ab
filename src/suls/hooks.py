"""The places where a user's functions enter a decomposition. See docs/extending.md."""

import inspect
from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from suls.errors import InputError

Hook = Callable[..., Any]


class Hooks(NamedTuple):
    cuts: Hook | None = None
    inequalities: Hook | None = None
    stop: Hook | None = None
    sampler: Hook | None = None

    @property
    def given(self) -> list[str]:
        return [name for name, hook in self._asdict().items() if hook is not None]


# What each is called in a sentence, before its function's name.
DESCRIPTIONS = {
    "cuts": "the cuts of",
    "inequalities": "the inequalities of",
    "stop": "the stopping rule",
    "sampler": "the sampler",
}


def name_of(hook: Hook) -> str:
    inner = hook.func if isinstance(hook, partial) else hook
    return getattr(inner, "__name__", type(inner).__name__)


def asked_for(function: Hook, offered: Container[str], after: int) -> list[str]:
    """Which of the `offered` names it has as parameters, `after` so many others.

    A parameter that has a value already is one of the user's options, whatever its name.
    """
    with suppress(TypeError, ValueError):  # A compiled function may have no signature.
        further = list(inspect.signature(function).parameters.values())[after:]
        bound = function.keywords if isinstance(function, partial) else {}
        return [
            parameter.name
            for parameter in further
            if parameter.name in offered
            and parameter.name not in bound
            and (parameter.default is parameter.empty or parameter.default is None)
        ]
    return []


def load_function(place: str) -> Any:
    """From MODULE:FUNCTION."""
    module, name = place.split(":")
    function = getattr(import_module(module), name, None)
    if not callable(function):
        raise InputError(f"the module {module} has no function {name}")
    return function
