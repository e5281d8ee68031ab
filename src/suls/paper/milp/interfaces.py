"""HiGHS, Gurobi and CPLEX behind one small interface, each keeping its Pyomo model loaded."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple

from suls.clock import pass_on_ctrl_c
from suls.errors import SolverError
from suls.milp.highs import own_thread_pool
from suls.milp.solvers import NAMES, PACKAGES, Tolerances, explained


class SolverOutcome(NamedTuple):
    """`bound` is proven, or -inf. If `feasible`, the model's variables hold a solution."""

    bound: float = -math.inf
    feasible: bool = False
    optimal: bool = False


class Solver(ABC):
    """A persistent solver, which is told of each change and never reads the model again."""

    def __init__(self, name: str, model: Any, tolerances: Tolerances) -> None:
        self._name = name
        self._model = model
        with explained(name):
            self._solver = self._load(tolerances)

    def solve(self, seconds: float, integer: bool = True) -> SolverOutcome:
        """Solve for at most `seconds`. Say so if the model has been relaxed to an LP."""
        if seconds <= 0:
            return SolverOutcome()
        with explained(self._name):
            outcome = self._solve(min(seconds, 1e9), integer)
        is_whole = outcome.feasible and math.isfinite(outcome.bound)
        if not outcome.bound < math.inf or (outcome.optimal and not is_whole):
            raise SolverError(f"{NAMES[self._name]} gave no usable bound")
        return outcome

    def _finished(self, condition: str) -> bool:
        """True at the optimum, False if time ran out. Every model of ours has an optimum."""
        if condition not in ("optimal", "maxTimeLimit"):
            raise SolverError(f"{NAMES[self._name]} reported {condition!r}")
        return condition == "optimal"

    @abstractmethod
    def _load(self, tolerances: Tolerances) -> Any: ...

    @abstractmethod
    def _solve(self, seconds: float, integer: bool) -> SolverOutcome: ...

    @abstractmethod
    def add(self, constraints: list[Any], new_variables: Sequence[Any] = ()) -> None: ...

    @abstractmethod
    def update(self, variables: list[Any]) -> None:
        """Pass on new bounds or domains of `variables`, and new values of the parameters."""


class _Appsi(Solver):
    def _load(self, tolerances: Tolerances) -> Any:
        from pyomo.contrib.appsi.solvers import Gurobi, Highs

        if self._name == "highs":
            solver = Highs()
            solver.highs_options = {
                "threads": 1,
                "output_flag": False,
                "mip_feasibility_tolerance": tolerances.integrality,
                # This heuristic takes two thirds of the time of a small MILP.
                "mip_heuristic_run_feasibility_jump": False,
                "presolve": "choose" if tolerances.presolve else "off",
            }
        else:
            solver = Gurobi()
            solver.gurobi_options = {
                "Threads": 1,
                "IntFeasTol": tolerances.integrality,
                "Presolve": -1 if tolerances.presolve else 0,
            }
        solver.config.load_solution = False
        solver.config.mip_gap = tolerances.gap
        for option in solver.update_config:
            if option.startswith(("check_", "update_")):
                solver.update_config[option] = False
        solver.set_instance(self._model)
        if self._name == "highs":  # Pyomo sets options at the first solve; rows can warn earlier.
            solver._solver_model.setOptionValue("output_flag", False)
        return solver

    def add(self, constraints: list[Any], new_variables: Sequence[Any] = ()) -> None:
        self._solver.add_constraints(constraints)

    def update(self, variables: list[Any]) -> None:
        self._solver.update_variables(variables)
        self._solver.update_params()

    def _solve(self, seconds: float, integer: bool) -> SolverOutcome:
        self._solver.config.time_limit = seconds
        with own_thread_pool():
            results = self._solver.solve(self._model)
        condition = results.termination_condition.name
        if condition == "interrupted":
            pass_on_ctrl_c()
            return SolverOutcome()
        optimal = self._finished(condition)
        if not (optimal or integer):
            return SolverOutcome()
        value = results.best_feasible_objective
        feasible = value is not None and math.isfinite(value)
        if feasible:
            self._solver.load_vars()
        bound = results.best_objective_bound if integer else value
        return SolverOutcome(-math.inf if bound is None else bound, feasible, optimal)


class _Cplex(Solver):
    """Pyomo's newer interface to CPLEX writes a file for each solve; this one does not."""

    def _load(self, tolerances: Tolerances) -> Any:
        from pyomo.solvers.plugins.solvers.cplex_persistent import CPLEXPersistent

        solver = CPLEXPersistent()
        solver.set_instance(self._model)
        solver.options.update(
            {
                "threads": 1,
                "mipgap": tolerances.gap,
                "mip_tolerances_integrality": tolerances.integrality,
                "preprocessing_presolve": int(tolerances.presolve),
            }
        )
        native = solver._solver_model
        native.set_error_stream(None)
        native.set_warning_stream(None)
        native.set_log_stream(None)
        return solver

    def add(self, constraints: list[Any], new_variables: Sequence[Any] = ()) -> None:
        for variable in new_variables:  # Pyomo's newer interfaces find them by themselves.
            self._solver.add_var(variable)
        for constraint in constraints:
            self._solver.add_constraint(constraint)

    def update(self, variables: list[Any]) -> None:
        for variable in variables:
            self._solver.update_var(variable)
        self._solver.set_objective(self._model.cost)

    def _solve(self, seconds: float, integer: bool) -> SolverOutcome:
        self._solver.options["timelimit"] = seconds
        results = self._solver.solve(load_solutions=False, save_results=False)
        # When a limit leaves no incumbent, Pyomo reports an error and gives no bound.
        solution = self._solver._solver_model.solution
        if "abort" in solution.get_status_string():
            pass_on_ctrl_c()
            return SolverOutcome()
        is_late = solution.get_status() == solution.status.MIP_time_limit_infeasible
        condition = "maxTimeLimit" if is_late else results.solver.termination_condition.name
        optimal = self._finished(condition)
        if not (optimal or integer):
            return SolverOutcome()
        feasible = solution.is_primal_feasible()
        if feasible:
            self._solver.load_vars()
        bound = solution.MIP.get_best_objective() if integer else solution.get_objective_value()
        return SolverOutcome(bound if abs(bound) < 1e70 else -math.inf, feasible, optimal)


def load_code(name: str) -> None:
    """Pyomo imports a solver's interface when it is first used, which takes a while."""
    import_module(PACKAGES[name])
    if name == "cplex":
        import_module("pyomo.solvers.plugins.solvers.cplex_persistent")
    else:
        import_module("pyomo.contrib.appsi.solvers")


def load(name: str, model: Any, tolerances: Tolerances) -> Solver:
    return (_Cplex if name == "cplex" else _Appsi)(name, model, tolerances)
