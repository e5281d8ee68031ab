"""The places where a user's functions enter a decomposition. See docs/extending.md."""

from collections.abc import Callable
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


def load_function(place: str) -> Any:
    """From MODULE:FUNCTION."""
    module, name = place.split(":")
    function = getattr(import_module(module), name, None)
    if not callable(function):
        raise InputError(f"the module {module} has no function {name}")
    return function
