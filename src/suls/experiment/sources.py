"""Digests of the code behind each kind of job, so that an edit reruns what it can affect."""

import sys
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from suls import bundle
from suls.errors import InputError
from suls.experiment.cases import digest

_INSTANCE = ("problem/instance.py", "problem/generator.py", "formats/*.py")
_SOLVER = ("problem/*.py", "engines/*.py", "methods/*.py", "policies/*.py", "experiment/job.py")
_EXTENSIVE = ("methods/extensive*.py", "methods/footprint.py", "engines/whole_tree.py")
_MILP = ("engines/milp*.py", "engines/solvers.py")
_DP = ("engines/dp*.py", "methods/exact.py")
_LP = ("engines/highs.py", "engines/threads.py", "engines/lp_kernels.py", "engines/separation.py")
_SDDIP = (
    *(
        f"engines/{name}.py"
        for name in ("macro_stage", "relaxation", "warm_lp", "milp", "milp_subproblem")
    ),
    *(
        f"methods/{name}.py"
        for name in ("sddip", "cuts", "stopping", "evaluation", "decomposition")
    ),
)
# What a kind of job does not run. A new file thus counts for every job until it is listed.
_UNUSED = {
    "exact": _EXTENSIVE + _MILP + _SDDIP + _LP,
    "extensive": _DP + _SDDIP,
    "dp": (*_EXTENSIVE, *_MILP, "methods/exact.py"),
    "milp": _EXTENSIVE + _DP,
    "own": (),
}


def _files(patterns: Iterable[str]) -> set[Path]:
    return {path for pattern in patterns for path in bundle.PACKAGE.glob(pattern)}


def _digest_of(paths: Iterable[Path]) -> str:
    return digest(b"".join(path.read_bytes() for path in sorted(paths)))


@cache
def instance_code() -> str:
    return _digest_of(_files(_INSTANCE))


@cache
def solver_code(kind: str) -> str:
    return _digest_of(_files(_SOLVER) - _files(_UNUSED[kind]))


@cache
def report_code() -> str:
    published = ["experiment/published.py", "experiment/protocols.py"]
    code = _files(["report/*.py", "latex.py", "files.py", *published])
    return _digest_of([*code, *bundle.TEMPLATES.glob("*.j2"), *bundle.CONFIG.glob("*.csv")])


@cache
def own_code(function: str) -> str:
    """Covers the module that holds a user's function, and not what that module imports."""
    module = function.partition(":")[0]
    sys.path.append(str(Path.cwd()))
    try:
        found = find_spec(module)
    except ImportError:
        found = None
    finally:
        sys.path.pop()
    if found is None or found.origin is None or not found.has_location:
        raise InputError(f"methods: the module {module!r} is neither installed nor in this folder")
    return digest(solver_code("own") + _digest_of([Path(found.origin)]))
