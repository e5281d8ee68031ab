"""SDDP, the default's ladder of cuts, proven inequalities, and threads."""

import runpy

import numpy as np
import pyomo.environ as pyo
import pytest
from models_in_units import model_in_units
from published_models import CLOSED, MIXED, farmer, sampled_tree
from support import EXAMPLES

import suls
from suls.milp.warm import WarmModel
from suls.sddip.ladder import MOST_SHARES, Ladder

machine = runpy.run_path(EXAMPLES / "shared_machine.py")
OPTIMUM = 401.625


def small_machine():
    return machine["build"](stages=4, realizations=2)


@pytest.fixture
def milps(monkeypatch):
    """The MILPs that are solved."""
    solve, solved = WarmModel.solve, []

    def counted(solver, milp, *arguments, **options):
        solved.extend([milp] * bool(milp.integer.any()))
        return solve(solver, milp, *arguments, **options)

    monkeypatch.setattr(WarmModel, "solve", counted)
    return solved


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("method", ["SDDP", None])
@pytest.mark.parametrize("name", ["trading", "sampled tree"])
def test_an_lp_is_solved_without_a_milp(milps, name, method, size):
    build, optimum = CLOSED[name]
    result = suls.solve(build(), method, G=size, gap=1e-4, level_stall_iterations=50)
    assert result.lower_bound == pytest.approx(optimum, rel=1e-5)
    assert milps == []


@pytest.mark.parametrize(("stages", "outcomes", "optimum"), [(4, 2, OPTIMUM), (12, 3, 1314.249555)])
def test_the_example_s_recursion_gives_the_known_optima(stages, outcomes, optimum):
    model = machine["build"](stages=stages, realizations=outcomes)
    assert machine["recursion"](model, seed=0).policy_cost == pytest.approx(optimum)


def test_sddp_stalls_below_the_optimum_with_a_policy_that_keeps_its_integers():
    """The tree's LP relaxation gives 1,013.63, and a set-up in the first stage adds under 300."""
    result = suls.solve(sampled_tree(True), "SDDP", level_stall_iterations=100)
    assert 1013.63 < result.lower_bound < 1313.64
    assert result.policy_cost >= MIXED["sampled tree with set-ups"][1] - 1e-4
    assert set(result.policy.follow([0, 1, 3, 6])["setup"]) <= {0, 1}


@pytest.mark.parametrize("engine", ["dp", "milp"])
@pytest.mark.parametrize("size", [None, 2])
def test_sddp_on_lot_sizing_lies_below_the_strengthened_cuts(example1, engine, size):
    plain = suls.solve(example1, "SDDP", G=size, engine=engine)
    lifted = suls.solve(example1, "extSDDiP-I-0", G=size or 1, engine=engine)
    assert (size or 1) == plain.G
    assert 0.3 * lifted.lower_bound < plain.lower_bound <= lifted.lower_bound + 1e-9
    assert size is None or plain.lower_bound < lifted.lower_bound
    assert plain.policy_cost >= suls.solve(example1).policy_cost


def test_the_default_starts_as_sddp_and_goes_on_to_the_optimum():
    default, plain = (suls.solve(small_machine(), method, G=2) for method in (None, "SDDP"))
    assert default.history[5].lower_bound == plain.history[5].lower_bound
    assert plain.lower_bound < 0.9 * OPTIMUM
    assert default.lower_bound == pytest.approx(OPTIMUM, rel=1e-4)
    assert (default.history[0].phase, default.history[-1].phase) == (1, 2)


def test_a_rung_that_gains_more_for_its_work_gets_more_of_it():
    ladder, counts = Ladder(2), [0, 0]
    ladder.record(gain=1, work=10, bound=50)
    ladder.climb()
    for _ in range(1000):
        counts[ladder.rung] += 1
        ladder.record(gain=1, work=(10, 300)[ladder.rung], bound=50)
    assert 10 * counts[0] / (300 * counts[1]) == pytest.approx(MOST_SHARES[0], rel=0.25)


def test_a_rung_that_stops_gaining_loses_its_share_at_once():
    ladder, wasted = Ladder(2), 0
    ladder.record(gain=1000, work=10, bound=50)
    ladder.climb()
    ladder.record(gain=100, work=1000, bound=50)
    while ladder.rung == 0:
        ladder.record(gain=0, work=10, bound=50)
        wasted += 10
    assert wasted < 2000


def test_a_rung_fades_when_the_latter_half_of_its_work_gains_little():
    ladder, faded = Ladder(2), []
    for bound in (10, 60, 90, 100, 100.1, 100.2, 100.3, 100.4):
        ladder.record(gain=0, work=5, bound=bound)
        faded.append(ladder.has_faded(first_iterations=2))
    assert faded == [False] * 7 + [True]


def test_proven_inequalities_raise_the_bound_of_lp_cuts():
    plain, strong = (
        suls.solve(small_machine(), "SDDP", G=2, inequalities=paths)
        for paths in (None, machine["paths"])
    )
    assert 1.05 * plain.lower_bound < strong.lower_bound <= OPTIMUM
    assert strong.inequalities > 0
    assert strong.detail is None


@pytest.mark.parametrize("method", ["SDDP", None])
def test_a_wrong_inequality_is_found_out_and_makes_no_bound_false(method, tmp_path):
    def paths_and_a_wrong_one(nodes):
        return [*machine["paths"](nodes), nodes[0].block.setup[0] + nodes[0].block.setup[1] >= 2]

    options = {"inequalities": paths_and_a_wrong_one, "max_iterations": 25}
    first = suls.solve(small_machine(), method, **options, save=tmp_path / "run")
    resumed = suls.solve(small_machine(), resume=tmp_path / "run", max_iterations=50)
    for result in (first, resumed):
        assert result.lower_bound <= OPTIMUM + 1e-6
        assert "inequalities could not be proven" in result.detail


def test_an_inequality_that_only_a_continuous_model_breaks_is_not_proven():
    result = suls.solve(farmer(), inequalities=lambda nodes: [nodes[0].block.buy[2] >= 50])
    assert result.lower_bound <= -108_390 + 1e-3
    assert "could not be proven" in result.detail


def test_a_proof_may_need_integers_that_the_inequality_does_not_name():
    def stage(block, t, outcome, before, after):
        block.x, block.lots = pyo.Var(bounds=(1, 9)), pyo.Var(within=pyo.Integers)
        block.in_lots = pyo.Constraint(expr=block.x == 4 * block.lots)
        return block.x

    model = suls.Model(stage, {}, [[None]] * 2)
    result = suls.solve(model, "SDDP", inequalities=lambda nodes: [nodes[0].block.x >= 4])
    assert (result.lower_bound, result.detail) == (8, None)


@pytest.mark.parametrize(
    ("build", "options"),
    [
        (lambda: model_in_units(13)[0], {}),
        (lambda: machine["build"](stages=5, realizations=9), {"max_iterations": 25}),
        (small_machine, {"G": 2, "inequalities": machine["paths"], "max_iterations": 60}),
        (small_machine, {"method": "SDDiP", "max_iterations": 3}),
    ],
)
def test_threads_change_no_figure(solver, build, options):
    one, three = (suls.solve(build(), threads=n, solver=solver, **options) for n in (1, 3))
    assert [entry[2:] for entry in one.history] == [entry[2:] for entry in three.history]
    assert one.upper_bound == three.upper_bound
    assert np.array_equal(one.policy.simulate(20), three.policy.simulate(20))


def test_a_policy_is_the_same_whatever_it_was_asked_before():
    first, second = (suls.solve(small_machine(), max_iterations=3).policy for _ in range(2))
    second.simulate(30, seed=5)
    assert np.array_equal(first.simulate(30), second.simulate(30))
