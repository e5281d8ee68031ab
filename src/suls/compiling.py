"""Numba kernels, compiled once and then loaded from the cache on disk."""

import builtins
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.environment import Environment
from numba.core.runtime import _nrt_python

Function = TypeVar("Function", bound=Callable[..., Any])

# `_LeanCache` leans on Numba's internals, so any other release gets `_SafeCache`.
_TESTED_RELEASE = "0.68."


class _LeanStore(CompileResultCacheImpl):  # type: ignore[misc]
    """Stores no reference to the compiler's own modules, which loading would have to import."""

    def reduce(self, result: Any) -> Any:
        *stored, helpers = super().reduce(result)
        bare_helpers = []
        for helper in helpers:
            bare = Environment(vars(builtins))  # Compiled code looks up no global name.
            bare.consts[:], bare.env_name = helper.consts, helper.env_name
            bare_helpers.append(bare)
        return (*stored, tuple(bare_helpers))


class _SafeCache(FunctionCache):  # type: ignore[misc]
    """A cache that a kill or a full disk left damaged is compiled afresh."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return self._load(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)

    def _load(self, sig: Any, target_context: Any) -> Any:
        return super().load_overload(sig, target_context)


class _LeanCache(_SafeCache):
    """Loads machine code without first starting the compiler, which is a third of a short job."""

    _impl_class = _LeanStore

    def _load(self, sig: Any, target_context: Any) -> Any:
        _name_runtime_functions()
        return self._load_overload(sig, target_context)


@cache
def _name_runtime_functions() -> None:
    """The half of `rtsys.initialize` that machine code needs. The other half is for compiling."""
    for name, address in _nrt_python.c_helpers.items():
        llvmlite.binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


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
            is_tested = numba.__version__.startswith(_TESTED_RELEASE)
            dispatcher._cache = (_LeanCache if is_tested else _SafeCache)(function)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(Function, dispatcher)

    return compile_or_load
