"""The MILP solvers by name, and the tolerances that any of them is given."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import NamedTuple

from suls.errors import InputError, SolverError

PACKAGES = {"highs": "highspy", "gurobi": "gurobipy", "cplex": "cplex"}
NAMES = {"highs": "HiGHS", "gurobi": "Gurobi", "cplex": "CPLEX"}


class Tolerances(NamedTuple):
    gap: float
    integrality: float
    presolve: bool = True

    @classmethod
    def choose(cls, gap: float, stock_levels: int) -> "Tolerances":
        """A set-up of `integrality` counts as none, and must not let a whole unit through."""
        return cls(gap, min(max(0.01 / stock_levels, 1e-9), 1e-6))

    def safer(self) -> "Tolerances":
        """For a second attempt: presolve and tight tolerances are behind most failures."""
        return self._replace(integrality=1e-6, presolve=False)


def require_installed(solver: str) -> None:
    package = PACKAGES[solver]
    if find_spec(package) is None:
        raise InputError(
            f"the solver {solver} is not installed; run `pip install {package}`, or use highs"
        )


@contextmanager
def explained(solver: str) -> Iterator[None]:
    """Turn a solver's own errors into ours."""
    try:
        yield
    except (SolverError, MemoryError):
        raise
    except Exception as error:
        if any(word in str(error).lower() for word in ("licens", "community edition")):
            raise InputError(
                f"the licence of {solver} does not cover this model ({error}); "
                "use highs, or a smaller G"
            ) from None
        raise SolverError(f"{NAMES[solver]} raised {error!r}") from error
