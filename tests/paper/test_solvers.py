from importlib.util import find_spec

import pytest
from support import EXAMPLE1_OPTIMUM

import suls
from suls.milp import solvers


@pytest.mark.parametrize("solver", solvers.PACKAGES)
def test_each_solver_runs_the_extensive_form_and_the_milp_engine(example1, solver):
    if not find_spec(solvers.PACKAGES[solver]):
        pytest.skip(f"{solver} is optional, and not installed")
    whole = suls.solve(example1, "extensive", solver=solver)
    assert (whole.solver, whole.stop_reason) == (solver, "optimal")
    assert (whole.lower_bound, whole.policy_cost) == pytest.approx([EXAMPLE1_OPTIMUM] * 2)

    run = suls.solve(example1, "extSDDiP-II-1", engine="milp", solver=solver, max_iterations=3)
    twin = suls.solve(example1, "extSDDiP-II-1", max_iterations=3)
    assert run.solver == solver
    assert run.lower_bound <= EXAMPLE1_OPTIMUM + 1e-3 <= run.policy_cost + 2e-3
    assert run.lower_bound == pytest.approx(twin.lower_bound, rel=0.01)


def test_a_missing_solver_is_a_clear_message(example1, monkeypatch):
    monkeypatch.setitem(solvers.PACKAGES, "gurobi", "no_such_package")
    with pytest.raises(suls.InputError, match="gurobi is not installed; run `pip install"):
        suls.solve(example1, "extensive", solver="gurobi")
