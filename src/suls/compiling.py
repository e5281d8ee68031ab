"""Numba kernels, compiled once and then loaded from the cache on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# `_LeanCache` leans on Numba's internals, so any other release gets the ordinary cache.
_TESTED_RELEASE = "0.68."


class _LeanCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first starting the compiler, which is a third of a short job."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # A cache that a kill or a full disk left damaged is compiled afresh.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def finish_loading() -> None:
    """Numba and NumPy each import more on first use, which is no part of a run's time."""
    numba.typeof(np.empty(0))
    np.random.default_rng(0)


def kernel(signature: str) -> Callable[[Function], Function]:
    """Like `numba.njit(signature, cache=True)`."""

    def compile_or_load(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        dispatcher: Any = numba.njit(function)
        # Numba raises this where it finds no folder to write to. Each process then compiles.
        with suppress(RuntimeError):
            if numba.__version__.startswith(_TESTED_RELEASE):
                dispatcher._cache = _LeanCache(function)
            else:
                dispatcher.enable_caching()
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(Function, dispatcher)

    return compile_or_load
