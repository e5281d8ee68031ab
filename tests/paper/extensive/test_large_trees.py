"""What the extensive form does on a large tree, tried on small ones whose truth is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import cost_to_go, extensive_here, instances

import suls
from suls.paper.extensive import form as paper_form
from suls.paper.extensive import whole_tree


@pytest.fixture(autouse=True)
def every_tree_is_large(monkeypatch):
    monkeypatch.setattr(paper_form, "SMALL_TREE_NODES", 0)


@given(instances(), st.integers(0, 6))
def test_no_bound_is_false_and_the_plan_costs_what_it_says(instance, rounds):
    result = extensive_here(instance, root_rounds=rounds, search=False)
    optimum = cost_to_go(instance)(0, int(instance.initial_stock))
    assert result.stop_reason in ("root_solved", "optimal")
    assert result.lower_bound <= optimum + 1e-6 <= result.policy_cost + 2e-6
    assert result.policy.expected_cost() == pytest.approx(result.policy_cost)


def test_paths_of_full_reach_close_the_gap_where_demand_is_certain():
    """Barany, Van Roy and Wolsey (1984): they describe the convex hull."""
    instance = suls.generate(stages=8, realizations=1, seed=3)
    plain, cut = (extensive_here(instance, root_rounds=n, search=False) for n in (0, 30))
    assert plain.lower_bound < 0.9 * cut.lower_bound
    assert cut.lower_bound == pytest.approx(suls.solve(instance).lower_bound)


def test_the_local_search_ends_near_the_optimum():
    instances = [suls.generate(6, 3, seed=seed) for seed in range(5)]
    found = [extensive_here(one, root_rounds=2, search=False).policy_cost for one in instances]
    assert np.mean(np.divide(found, [suls.solve(one).policy_cost for one in instances])) < 1.02


def test_a_round_that_the_clock_cuts_short_loses_nothing(example1, monkeypatch):
    one_round = extensive_here(example1, root_rounds=1, search=False)
    solve, calls = whole_tree.WholeTree.solve_relaxation, []

    def out_of_time_at_the_third(model, seconds):
        calls.append(seconds)
        return solve(model, seconds) if len(calls) < 3 else None

    monkeypatch.setattr(whole_tree.WholeTree, "solve_relaxation", out_of_time_at_the_third)
    cut_short = extensive_here(example1, root_rounds=5, search=False)
    assert cut_short.stop_reason == "time_limit"
    assert cut_short.lower_bound == one_round.lower_bound
    assert cut_short.policy_cost == one_round.policy_cost


def test_the_search_goes_on_from_the_rounds(example1):
    assert extensive_here(example1, root_rounds=3).stop_reason == "optimal"


def test_planning_terms_need_the_search():
    instance = suls.Instance([suls.Stage(5, 10, 1, 1, capacity=9)])
    with pytest.raises(suls.InputError, match="set search to true"):
        suls.solve(instance, "extensive", search=False)
