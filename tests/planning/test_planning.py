"""The recursion against the extensive form, and against its own policy in every scenario."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from truth import wider_instances

import suls
from suls.methods.extensive import planning_model
from suls.methods.settings import Settings
from suls.planning.horizon import make_horizon
from suls.planning.tree import expand


def all_scenarios(horizon):
    nodes = expand(horizon)
    paths = {-1: []}
    for number, node in enumerate(nodes):
        paths[number] = [*paths[node.parent], node.key]
    leaves = [n for n in range(len(nodes)) if len(paths[n]) == len(horizon.periods)]
    return np.array([paths[n] for n in leaves]), np.array([nodes[n].probability for n in leaves])


def by_milp(horizon):
    news = {}
    return planning_model.solve(horizon, Settings(mip_gap=0), 1e10, news.update), news


@settings(max_examples=6 * settings.default.max_examples)
@given(wider_instances())
def test_exact_equals_extensive_and_the_policys_cost(instance):
    try:
        result = suls.solve(instance)
    except suls.InputError as error:
        refusal = str(error)
    else:
        refusal = None
    if refusal and ("no finite optimum" in refusal or "no upper limit" in refusal):
        return
    horizon = make_horizon(instance).in_whole_units()
    reason, news = by_milp(horizon)
    if refusal:
        assert refusal.startswith("no plan exists")
        assert (reason, "infeasible" in news["detail"].lower()) == ("solver_failure", True)
        return
    optimum = pytest.approx(result.lower_bound, rel=1e-6, abs=1e-6)
    assert [news["lower_bound"], news["cost"], result.policy.expected_cost()] == [optimum] * 3
    if instance.features:
        scenarios, chances = all_scenarios(horizon)
        trace = result.policy.trace(scenarios)
        assert (chances.sum(), chances @ trace["cost"].sum(axis=1)) == (pytest.approx(1), optimum)
        if service := result.policy.service():
            short = chances @ trace["shortage"].sum(axis=1)
            assert service.expected_shortage == pytest.approx(short, abs=1e-9)


@settings(max_examples=4 * settings.default.max_examples)
@given(wider_instances())
def test_what_is_written_reads_back(tmp_path, instance):
    suls.write_instance(instance, tmp_path / "out.csv")
    again = suls.read_instance(tmp_path / "out.csv")
    assert (again.features, again.nodes) == (instance.features, instance.nodes)
    outcomes = []
    for one in (instance, again):
        try:
            outcomes.append(suls.solve(one).policy_cost)
        except suls.InputError as error:
            outcomes.append(str(error))
    assert outcomes[1] == pytest.approx(outcomes[0])


def test_a_newsvendor_orders_its_critical_fractile():
    stage = suls.Stage(100, 0, 0, 1, demand_sd=20, lost_sale_cost=9)
    result = suls.solve(suls.Instance([stage], decide="before"))
    fractile = 1.2815516  # Of the standard normal law, at 9 / (9 + 1).
    assert result.policy.produce_now() == [round(100 + 20 * fractile)]
    density = math.exp(-(fractile**2) / 2) / math.sqrt(2 * math.pi)
    assert result.policy_cost == pytest.approx(10 * 20 * density, rel=1e-3)


def test_the_cost_of_a_function():
    stage = suls.Stage([1, 3], 5, 1, 1, backlog_cost=4)
    instance = suls.Instance([stage], decide="before")
    assert suls.expected_cost(instance, lambda *_: 2) == 5 + 2 + (1 + 4) / 2
    limited = replace(instance, stages=[replace(stage, capacity=1)])
    with pytest.raises(suls.InputError, match="producing 2 is not feasible in stage 1"):
        suls.expected_cost(limited, lambda *_: 2)


@pytest.mark.parametrize(
    ("terms", "whole", "message"),
    [
        ({"capacity": 4}, {}, "in period 2 demand is short by 2"),
        ({"min_production": 9, "max_stock": 1}, {}, "period 1 .* passes max_stock by 3"),
        ({}, {"final_value": 5}, "no finite optimum: each unit made in period 1 .* earns 1 more"),
        ({"demand_sd": 1}, {"decide": "before"}, "no upper limit, so in period 1"),
        ({"backlog_cost": 1, "lost_sale_cost": 1}, {}, "owed or lost"),
        ({"overtime_cost": 1}, {}, "there is no capacity"),
    ],
)
def test_a_problem_without_an_answer_is_named(terms, whole, message):
    demands = (5, 5) if "max_stock" in terms else (4, 6)
    stages = [suls.Stage(demand, 10, 2, 1, **terms) for demand in demands]
    with pytest.raises(suls.InputError, match=message):
        suls.solve(suls.Instance(stages, **whole))
