"""HiGHS: its errors as exceptions, and its threads kept from those of other users."""

import math
from typing import Any

import highspy
import numpy as np

from suls.arrays import Floats, Ints
from suls.errors import SolverError
from suls.milp.milp import Milp, Solution
from suls.milp.solvers import Listener, NoOptimum, Tolerances

Option = bool | int | float | str
Status = highspy.HighsModelStatus
NO_OPTIMUM = (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible)

# On a small model that is solved again and again, each of these costs more time than it saves.
SMALL_COLUMNS = 2000
USUAL: dict[str, Option] = {
    "presolve": "choose",
    "simplex_dual_edge_weight_strategy": -1,
    "mip_heuristic_run_feasibility_jump": True,
    "mip_heuristic_run_rens": True,
    "mip_heuristic_run_rins": True,
    "mip_heuristic_run_root_reduced_cost": True,
    "mip_detect_symmetry": True,
}
LEAN: dict[str, Option] = {
    **dict.fromkeys(USUAL, False),
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
}


def check(status: highspy.HighsStatus) -> None:
    """HiGHS reports errors by return code alone."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected a change to its model")


def set_options(model: highspy.Highs, **options: Option) -> None:
    for name, value in options.items():
        check(model.setOptionValue(name, value))


def new_solver() -> highspy.Highs:
    model = highspy.Highs()
    set_options(model, output_flag=False, threads=1)
    return model


def load(model: highspy.Highs, milp: Milp) -> None:
    """As an LP, and without the constant."""
    sizes = milp.size, len(milp.lengths), len(milp.values)
    kinds = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    bounds = milp.lower, milp.upper, milp.least, milp.most
    matrix = milp.starts[:-1], milp.columns, milp.values
    arguments: Any = (*sizes, *kinds, 0.0, milp.cost, *bounds, *matrix, np.zeros(milp.size, int))
    check(model.passModel(*arguments))


def run(model: highspy.Highs, time_limit: float) -> bool:
    """True if HiGHS found the optimum, and False if time ran out.

    HiGHS keeps the pool of a thread's first solve, and refuses any later one that wants another
    count. Dropping the pool takes a microsecond, and leaves us and its next user free.
    """
    model.setOptionValue("time_limit", time_limit)
    highspy.Highs.resetThreadScheduler(True)
    try:
        returned = model.run()
    finally:
        highspy.Highs.resetThreadScheduler(True)
    if (status := model.getModelStatus()) == Status.kOptimal:
        return True
    if status == Status.kMemoryLimit:
        raise MemoryError
    if returned == highspy.HighsStatus.kError:
        raise SolverError("HiGHS reported an error")
    if status != Status.kTimeLimit:
        error = NoOptimum if status in NO_OPTIMUM else SolverError
        raise error(f"HiGHS reported {model.modelStatusToString(status).lower()!r}")
    return False


class Backend:
    def __init__(self, tolerances: Tolerances, is_repeated: bool) -> None:
        self._model: Any = new_solver()
        self._tolerances, self._is_repeated = tolerances, is_repeated
        self._options: dict[str, Option] = {}
        self.steps = 0
        set_options(
            self._model,
            mip_rel_gap=tolerances.gap,
            mip_abs_gap=1e-9,
            mip_feasibility_tolerance=tolerances.integrality,
        )

    def load(self, milp: Milp) -> None:
        is_lean = self._is_repeated and milp.size <= SMALL_COLUMNS
        options = LEAN if is_lean else USUAL
        if self._tolerances.is_careful:  # Presolve is behind most failures, or else mends them.
            options = USUAL | {"presolve": "choose" if is_lean else "off"}
        if options != self._options:
            set_options(self._model, **options)
            self._options = options
        load(self._model, milp)

    def extend(self, more: Milp) -> None:
        model = self._model
        if more.size:
            check(model.addCols(more.size, more.cost, more.lower, more.upper, 0, [], [], []))
        if rows := len(more.lengths):
            matrix = len(more.values), more.starts[:-1], more.columns, more.values
            check(model.addRows(rows, more.least, more.most, *matrix))

    def drop_rows(self, rows: Ints) -> None:
        check(self._model.deleteRows(len(rows), rows))

    def drop_columns(self, columns: Ints) -> None:
        check(self._model.deleteCols(len(columns), columns))

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        check(self._model.changeColsCost(len(columns), columns, costs))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        check(self._model.changeColsBounds(len(columns), columns, lower, upper))

    def set_sides(self, rows: Ints, least: Floats, most: Floats) -> None:
        check(self._model.changeRowsBounds(len(rows), rows, least, most))

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            check(self._model.changeCoeff(*entry))

    def solve_lp(self, seconds: float) -> float | None:
        model = self._model
        # For an LP the limit applies to the total time of all solves.
        if not run(model, model.getRunTime() + seconds):
            return None
        self.steps += model.getInfoValue("simplex_iteration_count")[1]
        return float(model.getObjectiveValue())

    def point(self) -> Floats:
        return np.array(self._model.getSolution().col_value)

    def reduced_costs(self, count: int) -> Floats:
        return np.array(self._model.getSolution().col_dual[:count])

    def duals(self) -> Floats:
        return np.array(self._model.getSolution().row_dual)

    def search(
        self, integers: Ints, constant: float, seconds: float, listener: Listener | None
    ) -> Solution:
        model = self._model
        # Otherwise HiGHS completes the LP's solution by a smaller MILP, whose bounds are not ours.
        model.clearSolver()
        self._declare(integers, highspy.HighsVarType.kInteger, constant)
        if listener:
            model.cbMipInterrupt.subscribe(lambda e: listener(e.data_out.mip_dual_bound, None))
            model.cbMipImprovingSolution.subscribe(
                lambda event: listener(-math.inf, np.array(event.data_out.mip_solution))
            )
        try:
            is_optimal = run(model, seconds)
            info, found = model.getInfo(), model.getSolution()
            self.steps += info.simplex_iteration_count
            point = np.array(found.col_value) if found.value_valid else None
            return Solution(info.mip_dual_bound, point, is_optimal)
        finally:
            if listener:
                model.clearCallbacks()
            self._declare(integers, highspy.HighsVarType.kContinuous, 0.0)

    def _declare(self, columns: Ints, kind: highspy.HighsVarType, constant: float) -> None:
        kinds = np.full(len(columns), int(kind), np.uint8)
        check(self._model.changeColsIntegrality(len(columns), columns, kinds))
        check(self._model.changeObjectiveOffset(constant))
