import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import (
    assert_cuts_are_valid,
    at,
    cost_to_go,
    cut_at,
    cut_of,
    cut_settings,
    instances,
    start_run,
)

import suls
from suls.milp.warm import WarmModel


@given(instances(min_stages=3), st.sampled_from(["I-2", "II-0", "I/II-2"]), st.integers(1, 2))
def test_every_cut_lies_below_the_true_cost_to_go(instance, variant, size):
    run = start_run(instance, f"extSDDiP-{variant}", size, level_stall_iterations=2)
    run.run()
    assert_cuts_are_valid(instance, run)


@settings(max_examples=60)
@given(
    instances(min_stages=3), st.sampled_from(["II-1", "I/II-1"]), st.integers(1, 2), cut_settings
)
def test_and_so_under_any_mix_of_settings(instance, variant, size, mix):
    run = start_run(instance, f"extSDDiP-{variant}", size, max_iterations=25, **mix)
    run.run()
    assert_cuts_are_valid(instance, run)


@settings(max_examples=8)
@given(instances(min_stages=3, max_stages=3, max_demand=3), cut_settings)
def test_and_so_on_the_milp_engine(instance, mix):
    run = start_run(instance, "extSDDiP-II-1", 1, engine="milp", max_iterations=2, **mix)
    run.run()
    assert_cuts_are_valid(instance, run)


@pytest.mark.parametrize("bit_duals", ["proportional", "clipped"])
@pytest.mark.parametrize("seconds", [0.0, 1e-5, 2e-3])
def test_subproblems_cut_short_by_a_clock_give_valid_cuts(example1, seconds, bit_duals):
    run = start_run(example1, "extSDDiP-II-1", 2, engine="milp", bit_duals=bit_duals)
    run.clock.remaining = lambda grace=0.0: seconds
    cut_at(run, 0, 25, 90)
    assert_cuts_are_valid(example1, run)


@pytest.mark.parametrize("method", ["SDDiP-ReLU", "extSDDiP-II-0"])
@pytest.mark.parametrize("last_solve", range(1, 9))
def test_cuts_are_valid_whichever_solve_the_clock_ends(monkeypatch, method, last_solve):
    """That solve has its bound but no proof of an optimum, and no later one has any time."""
    costs = {"setup_cost": [[5], [5]], "production_cost": [[10], [10]], "holding_cost": [[0], [0]]}
    first = suls.Stage(demand=[[1]], **{name: lines[:1] for name, lines in costs.items()})
    instance = suls.Instance([first, suls.Stage(demand=[[4], [6]], **costs)])
    run = start_run(instance, method, 1, engine="milp", lagrangian_every=1)
    solve, outcomes = WarmModel.solve, []

    def solve_until_the_last(solver, milp, seconds):
        outcomes.append(solve(solver, milp, seconds))
        if len(outcomes) < last_solve:
            return outcomes[-1]
        run.clock.set_limit(0.0)
        return outcomes[-1]._replace(is_optimal=False)

    monkeypatch.setattr(WarmModel, "solve", solve_until_the_last)
    cut_at(run, 2)
    assert len(outcomes) == last_solve
    assert_cuts_are_valid(instance, run)


def test_the_integer_optimality_cut_is_exact_at_its_stock_and_void_elsewhere(example1):
    run = start_run(example1, "extSDDiP-II-0", 2)
    bits = run.engine.grid.bits
    cut = cut_of("integer_optimality", run.engine, run.trial(1, at(37), 0))
    heights = [cut.to_array() @ [1, s, *(s >> k & 1 for k in range(bits))] for s in range(2**bits)]
    assert heights.pop(37) == pytest.approx(cost_to_go(example1)(2, 37))
    assert max(heights) <= 1e-9
