"""Numba kernels, compiled once and then loaded from the cache on disk."""

import builtins
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.environment import Environment
from numba.core.runtime import _nrt_python

from suls.files import digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Loading without the compiler halves a job's start, but leans on the internals of this release.
_IS_LEAN = numba.__version__.startswith("0.68.")


@cache
def _digest_of_kernels(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return digest(b"".join(source for source in sources if b"@kernel(" in source))


class _Store(CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba looks at a kernel's own file alone, and writes new code under the old name.
        self._filename_base += _digest_of_kernels(Path(function.__code__.co_filename).parent)

    def reduce(self, result: Any) -> Any:
        """Stores no reference to the compiler's own modules, which loading would import."""
        if not _IS_LEAN:
            return super().reduce(result)
        *stored, helpers = super().reduce(result)
        bare_helpers = []
        for helper in helpers:
            bare = Environment(vars(builtins))  # Compiled code looks up no global name.
            bare.consts[:], bare.env_name = helper.consts, helper.env_name
            bare_helpers.append(bare)
        return (*stored, tuple(bare_helpers))


class _Cache(FunctionCache):  # type: ignore[misc]
    """What a kill or a full disk left damaged is compiled afresh."""

    _impl_class = _Store

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            if not _IS_LEAN:
                return super().load_overload(sig, target_context)
            _name_runtime_functions()
            return self._load_overload(sig, target_context)
        with suppress(OSError):
            self.flush()

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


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
    """Like `numba.njit(signature, cache=True)`.

    A kernel may use the constants and kernels of its folder's files that hold kernels.
    """

    def compile_or_load(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        dispatcher: Any = numba.njit(function)
        # Numba raises this where it finds no folder to write to. Each process then compiles.
        with suppress(RuntimeError):
            dispatcher._cache = _Cache(function)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(Function, dispatcher)

    return compile_or_load
