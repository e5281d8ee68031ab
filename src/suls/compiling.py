"""Numba kernels, compiled once and then loaded from the cache on disk."""

import builtins
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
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

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # Numba looks at a kernel's own file alone, yet compiles in what it uses from others.
        return (*super()._index_key(sig, codegen), _borrowed(self._py_func))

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


def _borrowed(function: Callable[..., Any]) -> tuple[object, ...]:
    """The constants that a kernel reads and the kernels that it calls, however deep."""
    names = function.__code__.co_names
    modules = [v for v in map(function.__globals__.get, names) if isinstance(v, ModuleType)]
    own_modules = [vars(module) for module in modules if module not in (np, numba)]
    found: list[object] = []
    for namespace in (function.__globals__, *own_modules):
        for value in (namespace[name] for name in names if name in namespace):
            if isinstance(value, int | float | str | tuple):
                found.append(repr(value))
            elif (callee := getattr(value, "py_func", function)) is not function:
                source = Path(callee.__code__.co_filename).read_bytes()
                found.append((hashlib.sha256(source).hexdigest(), _borrowed(callee)))
    return tuple(found)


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
