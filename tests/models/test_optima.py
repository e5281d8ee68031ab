"""Own models against optima that were published, or found by enumeration."""

import runpy

import pytest
from published_models import CLOSED, MIXED, steering
from random_models import random_model
from support import EXAMPLES, examples

import suls
from suls.milp import warm as solver

machine = runpy.run_path(EXAMPLES / "shared_machine.py")
QUICK = [name for name in CLOSED if name not in ("generators", "knapsack 6")]
SEEDS = range(examples(6))
METHODS = [
    ("SDDiP", None),
    ("SDDiP-ReLU", None),
    ("extSDDiP-I-0", 2),
    ("extSDDiP-II-0", 2),
    ("extSDDiP-I/II-0", 1),
    ("extSDDiP-ReLU", 3),
]


def assert_brackets(result, optimum, share=1e-6):
    assert result.lower_bound <= optimum + share * abs(optimum)
    assert result.policy_cost >= optimum - share * abs(optimum)


@pytest.mark.parametrize("name", CLOSED)
def test_the_default_method_closes_the_gap_of_a_published_model(name):
    build, optimum = CLOSED[name]
    result = suls.solve(build())
    assert_brackets(result, optimum)
    assert result.certified_gap <= 0.01
    assert result.stop_reason in ("optimal", "gap_reached")


@pytest.mark.parametrize("name", [*QUICK, "sampled tree with set-ups", "steering, two stages"])
def test_the_extensive_form_gives_the_published_optimum(extensive_in_process, name):
    build, optimum = (CLOSED | MIXED)[name]
    result = suls.solve(build(), "extensive")
    assert result.stop_reason == "optimal"
    assert result.policy.expected_cost() == pytest.approx(optimum, rel=1e-6)


def test_relu_cuts_pass_where_linear_cuts_stall_on_a_continuous_state():
    optimum = MIXED["steering, two stages"][1]
    linear = suls.solve(steering(2), "extSDDiP-I-0", G=1)
    bent = suls.solve(steering(2), G=1)
    assert linear.lower_bound < 0.9 * optimum
    assert bent.lower_bound == pytest.approx(optimum, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_passes_the_enumerated_optimum(extensive_in_process, seed):
    model, optimum = random_model(seed)
    for method, size in METHODS:
        short = {"max_iterations": 5, "level_stall_iterations": 1, "lagrangian_steps": 4}
        assert_brackets(suls.solve(model, method, G=size, seed=seed, **short), optimum)
    assert suls.solve(model, "extensive").policy_cost == pytest.approx(optimum, rel=1e-6)
    for size in (None, 1):
        result = suls.solve(model, G=size, seed=seed)
        assert_brackets(result, optimum)
        assert result.certified_gap <= 0.01


def test_the_bound_is_the_same_from_highs_own_search(monkeypatch):
    model, optimum = random_model(2)
    monkeypatch.setattr(solver, "MOST_INTEGERS", 0)
    assert suls.solve(model, G=1, gap=0).lower_bound == pytest.approx(optimum, rel=1e-6)


def test_subtrees_and_inequalities_each_raise_the_bound():
    model, optimum = machine["build"](stages=6, realizations=2), 701.34375
    runs = [
        suls.solve(model, "extSDDiP-I-0", G=size, inequalities=paths, max_iterations=12)
        for size, paths in ((1, None), (2, None), (2, machine["paths"]))
    ]
    assert runs[0].lower_bound < runs[1].lower_bound < runs[2].lower_bound <= optimum
    assert [bool(run.inequalities) for run in runs] == [False, False, True]


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_other_solvers(name):
    pytest.importorskip({"gurobi": "gurobipy", "cplex": "cplex"}[name])
    model, optimum = random_model(2)
    for method in (None, "extensive", "SDDiP"):
        result = suls.solve(model, method, solver=name)
        assert result.lower_bound == pytest.approx(optimum, rel=1e-4)
    assert suls.solve(CLOSED["farmer"][0](), G=1, solver=name).certified_gap < 0.01
