"""The solvers by name, what each must be able to do, and the tolerances that any is given."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from suls.arrays import Floats, Ints
from suls.errors import InputError, SolverError

if TYPE_CHECKING:
    from suls.milp.milp import Milp, Solution

PACKAGES = {"highs": "highspy", "gurobi": "gurobipy", "cplex": "cplex"}
NAMES = {"highs": "HiGHS", "gurobi": "Gurobi", "cplex": "CPLEX"}
# On rows and on reduced costs. It is HiGHS's own, and the others get it too.
TOLERANCE = 1e-7

# Takes a proven bound, or -inf, and a solution if there is a new one.
Listener = Callable[[float, Floats | None], None]


class NoOptimum(SolverError):
    """The MILP has no solution, or no least one."""


class Tolerances(NamedTuple):
    """`is_careful` is for a second attempt, which does without the usual short cuts.

    If `is_threaded`, other models may be solved at the same time.
    """

    gap: float
    integrality: float = 1e-6
    is_careful: bool = False
    is_threaded: bool = False

    @classmethod
    def choose(cls, gap: float, stock_levels: int) -> "Tolerances":
        """A set-up of `integrality` counts as none, and must not let a whole unit through."""
        return cls(gap, min(max(0.01 / stock_levels, 1e-9), 1e-6))

    def safer(self) -> "Tolerances":
        return self._replace(integrality=1e-6, is_careful=True)


class Backend(Protocol):
    """One model in one solver. It knows which columns are integer only during a `search`.

    `steps` counts its simplex iterations. Both kinds of solve raise `NoOptimum` if there is none.
    """

    steps: int

    def __init__(self, tolerances: Tolerances, is_repeated: bool) -> None:
        """If `is_repeated`, the model is solved thousands of times, so setting up must be quick."""

    def load(self, milp: "Milp") -> None:
        """Start afresh: nothing that was solved before has any effect on what follows."""

    def extend(self, more: "Milp") -> None:
        """Add its columns, and then its rows, which count the columns from the very first."""

    def drop_rows(self, rows: Ints) -> None: ...

    def drop_columns(self, columns: Ints) -> None: ...

    def set_costs(self, columns: Ints, costs: Floats) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_sides(self, rows: Ints, least: Floats, most: Floats) -> None: ...

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None: ...

    def solve_lp(self, seconds: float) -> float | None:
        """The optimum without the constant, or None: an unfinished LP proves nothing."""

    def point(self) -> Floats:
        """The latest LP's solution."""

    def reduced_costs(self, count: int) -> Floats:
        """Of the first columns, in the latest LP."""

    def duals(self) -> Floats:
        """For each row of the latest LP, how its optimum grows with the row's sides."""

    def search(
        self, integers: Ints, constant: float, seconds: float, listener: Listener | None
    ) -> "Solution":
        """The solver's own branch and cut. Its relative gap counts the `constant`."""


def backend_of(solver: str) -> type[Backend]:
    return cast(type[Backend], import_module(f"suls.milp.{solver}").Backend)


def require_installed(solver: str) -> None:
    package = PACKAGES[solver]
    if find_spec(package) is None:
        raise InputError(
            f"the solver {solver} is not installed; run `pip install {package}`, or use highs"
        )


def as_our_error(solver: str, error: Exception) -> Exception:
    if isinstance(error, SolverError | MemoryError):
        return error
    if any(word in str(error).lower() for word in ("licens", "community edition")):
        return InputError(
            f"the licence of {solver} does not cover this model ({error}); "
            "use highs, or a smaller G"
        )
    return SolverError(f"{NAMES[solver]} raised {error!r}")


def in_money(cost: float, money: float) -> float:
    """A solver's cost within rounding of 0 is 0, since no relative tolerance would cover that."""
    return money * float(cost) if abs(cost) > TOLERANCE / 10 else 0.0
