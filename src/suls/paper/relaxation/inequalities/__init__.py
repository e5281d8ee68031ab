"""The families of valid inequalities, a file each. Files that start with _ are their helpers.

A family's file has `separate(solution, ...)`, which returns the inequalities that an `LpSolution`
violates. Its further arguments are the settings that name it as their reader.
"""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from suls.paper.relaxation.rows import Rows
from suls.paper.relaxation.solution import LpSolution

Separator = Callable[[LpSolution], Rows]


def separator(name: str, settings: Mapping[str, Any]) -> Separator:
    return partial(import_module(f"{__name__}.{name}").separate, **settings)
