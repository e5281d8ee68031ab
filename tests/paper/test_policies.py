import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import instances, scenarios

import suls


def enumerated_cost(instance, policy):
    """Costs every scenario from the production alone."""
    total = 0.0
    for indices, probability in scenarios(instance):
        production = iter(policy.trace(np.array([indices]))["production"][0])
        stock = instance.initial_stock
        for stage, realization in zip(instance.stages, indices, strict=True):
            for at in ((realization, period) for period in range(stage.periods)):
                made = next(production)
                stock += made - stage.demand[at]
                assert min(made, stock) >= -1e-9
                cost = stage.setup_cost[at] * (made > 0) + stage.production_cost[at] * made
                total += probability * (cost + stage.holding_cost[at] * stock)
    return total


@given(instances(), st.integers(1, 3), st.integers(1, 4))
def test_the_swept_cost_equals_the_cost_over_all_scenarios(instance, size, iterations):
    result = suls.solve(instance, "extSDDiP-II-1", G=size, max_iterations=iterations)
    assert result.policy_cost == pytest.approx(enumerated_cost(instance, result.policy))


def test_so_does_that_of_the_milp_engine(plan):
    result = suls.solve(plan, "extSDDiP-I-1", G=1, engine="milp", max_iterations=3)
    assert result.policy_cost == pytest.approx(enumerated_cost(plan, result.policy))
    with pytest.raises(suls.InputError, match="only the dp engine"):
        result.policy.table()


@given(instances())
def test_the_table_is_the_policy(instance):
    result = suls.solve(instance, "SDDiP", max_iterations=3)
    rules = list(result.policy.table().itertuples())

    def production(stage, realization, period, stock):
        key = stage + 1, instance.stages[stage].names[realization], period + 1
        (rule,) = (r for r in rules if r[1:4] == key and r.stock_from <= stock <= r.stock_to)
        return 0 if np.isnan(rule.produce_up_to) else rule.produce_up_to - stock

    assert suls.expected_cost(instance, production) == pytest.approx(result.policy_cost)


def test_following_a_scenario(plan):
    policy = suls.solve(plan).policy
    path = policy.follow(["HIGH", "low"])
    assert path["demand"].tolist() == [120, 90, 150, 180, 50, 70]
    assert path["stock"].tolist() == (path["production"] - path["demand"]).cumsum().tolist()
    assert path["production"][:2].tolist() == policy.produce_now()
    with pytest.raises(suls.InputError, match="stage 3 has no realization 'mid', only high, low"):
        policy.follow(["low", "mid"])


def test_simulation_draws_realizations_with_their_probabilities(plan):
    result = suls.solve(plan)
    costs = result.policy.simulate(20_000, seed=1)
    assert abs(costs.mean() - result.policy_cost) < 4 * costs.std() / 20_000**0.5
    assert np.array_equal(costs, result.policy.simulate(20_000, seed=1))
    assert not np.array_equal(costs, result.policy.simulate(20_000, seed=2))


def test_a_function_that_leaves_demand_unmet_is_refused(plan):
    with pytest.raises(suls.InputError, match="not feasible in stage 1"):
        suls.expected_cost(plan, lambda *_: 0)
