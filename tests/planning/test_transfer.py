"""A policy on other data than its own."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from planning_files import planning_files
from truth import extensive_here, instances

import suls

METHODS = {"exact": suls.solve, "extensive": extensive_here}


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=3 * settings.default.max_examples)
@given(planning_files())
def test_on_its_own_data_a_policy_costs_what_it_did(tmp_path, method, file):
    try:
        instance = file.read(tmp_path)
        assume(instance.nodes < 500)
        result = METHODS[method](instance)
    except suls.InputError:
        return
    assert suls.expected_cost(instance, result.policy) == pytest.approx(
        result.policy_cost, abs=1e-6
    )


@given(instances(), st.sampled_from(["exact", "SDDiP"]))
def test_under_other_probabilities_it_costs_their_mean_over_its_scenarios(instance, method):
    policy = suls.solve(instance, method, max_iterations=3).policy
    other = [
        suls.Stage(
            s.demand,
            s.setup_cost,
            s.production_cost,
            s.holding_cost,
            [1] + [0] * (s.realizations - 1),
        )
        for s in instance.stages
    ]
    along_the_first = policy.follow([stage.names[0] for stage in instance.stages[1:]])["cost"].sum()
    found = suls.expected_cost(suls.Instance(other, instance.initial_stock), policy)
    assert found == pytest.approx(along_the_first)


def two_stages(demands, **terms):
    return suls.Instance([suls.Stage(10, 50, 0, 1), suls.Stage(demands, 50, 0, 1, **terms)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demands", "cost"),
    [
        ([4.5, 14], 65 + (10.5 + 1) / 2),
        ([5, 40], 65 + (10 + 50) / 2),
        ([0, 15, 16], 65 + (15 + 50) / 3),
    ],
)
def test_under_other_demands_it_keeps_its_levels_and_makes_what_is_missing(method, demands, cost):
    policy = METHODS[method](two_stages([5, 15])).policy  # It makes 25, and keeps 15.
    assert suls.expected_cost(two_stages(demands), policy) == pytest.approx(cost)


def test_what_no_amount_can_meet_is_named():
    policy = suls.solve(two_stages([5, 15])).policy
    with pytest.raises(suls.InputError, match="producing 9 is not feasible in stage 2"):
        suls.expected_cost(two_stages([5, 40], capacity=9), policy)
    with pytest.raises(suls.InputError, match="the policy is for 2 stages"):
        suls.expected_cost(suls.generate(3, 2), policy)


@pytest.mark.parametrize("decide", ["before", "after"])
def test_a_policy_can_be_followed_through_any_demand(decide):
    month = suls.Stage(20, 10, 0, 1, demand_sd=4, backlog_cost=9)
    policy = suls.solve(suls.Instance([month] * 3, decide=decide)).policy
    usual, plan = policy.follow([20, 20, 20]), policy.follow([90, 20.5, 20])
    assert plan["demand"].tolist() == [90, 20.5, 20]
    assert (plan["production"] - plan["demand"]).cumsum().tolist() == plan["stock"].tolist()
    assert plan["stock"].iloc[-1] == usual["stock"].iloc[-1]
    assert (plan["production"][0] == usual["production"][0]) == (decide == "before")
