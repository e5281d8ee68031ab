import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE1_OPTIMUM
from truth import instances, optimum

import suls
from suls.methods.catalogue import DEFAULT_FOR_MODELS, METHODS

DECOMPOSITIONS = [
    method for method in METHODS if method.phases and method is not DEFAULT_FOR_MODELS
]
WITH_PHASE_TWO = [method for method in DECOMPOSITIONS if 2 in method.phases]


@pytest.mark.parametrize("method", WITH_PHASE_TWO, ids=lambda method: method.name)
@settings(max_examples=8)
@given(instances(min_stages=3), st.integers(1, 3))
def test_phase_two_converges_to_the_optimum(method, instance, size):
    result = suls.solve(
        instance, method.name, G=size if method.chooses_g else None, stall_iterations=150
    )
    assert [result.lower_bound, result.policy_cost] == pytest.approx([optimum(instance)] * 2)


@settings(max_examples=6)
@given(instances(min_stages=3, max_stages=3, max_demand=3))
def test_the_milp_engine_brackets_the_optimum(instance):
    options = {"engine": "milp", "level_stall_iterations": 1, "max_iterations": 8}
    result = suls.solve(instance, "extSDDiP-I/II-2", **options)
    assert result.lower_bound - 1e-5 <= optimum(instance) <= result.policy_cost + 1e-5


@pytest.mark.parametrize("method", DECOMPOSITIONS, ids=lambda method: method.name)
def test_each_method_follows_its_phases_and_levels(example1, method):
    result = suls.solve(example1, method.name.upper())
    steps = list(dict.fromkeys((entry.phase, entry.level) for entry in result.history))
    climb = [(1, level) for level in range(method.level + 1)] * (1 in method.phases)
    assert steps == climb + [(2, method.level)] * (2 in method.phases)
    assert (result.inequalities > 0) == (method.level > 0)
    assert result.method == method.name
    assert result.stop_reason == ("optimal" if 2 in method.phases else "stalled")
    assert result.lower_bound - 1e-6 <= EXAMPLE1_OPTIMUM <= result.policy_cost + 1e-6
    bounds = [entry.lower_bound for entry in result.history]
    assert bounds == sorted(bounds)


def test_a_stock_that_ten_bits_could_not_hold():
    dear = suls.Stage([601, 750], 90_000, 50, 1)
    instance = suls.Instance([suls.Stage(1, 10, 1, 0.1), dear, dear])
    best = suls.solve(instance)
    assert best.policy.produce_now() == [1501]
    result = suls.solve(instance, "SDDiP", stall_iterations=100)
    assert [result.lower_bound, result.policy_cost] == pytest.approx([best.policy_cost] * 2)


def test_one_macro_stage_is_the_whole_problem(example1):
    result = suls.solve(example1, "extSDDiP-I-0", G=9)
    assert (result.G, result.stop_reason) == (4, "optimal")
    assert result.lower_bound == pytest.approx(EXAMPLE1_OPTIMUM)


def test_the_seed_alone_decides_the_bounds():
    instance = suls.generate(6, 4)

    def bounds(seed):
        result = suls.solve(instance, "extSDDiP-II-2", seed=seed, max_iterations=8)
        return [entry.lower_bound for entry in result.history], result.upper_bound

    assert bounds(1) == bounds(1) != bounds(2)


def test_the_upper_bound_follows_the_papers_protocol():
    instance = suls.generate(7, 5)
    result = suls.solve(instance, "extSDDiP-I-1")
    costs = result.policy.costs(result.policy.draw(1000, 0, stream=1))
    assert result.upper_bound == pytest.approx(costs.mean() + 1.96 * costs.std(ddof=1) / 1000**0.5)
    assert abs(result.sample_mean - result.policy_cost) < 4 * costs.std() / 1000**0.5
    assert result.gap == pytest.approx(100 * (1 - result.lower_bound / result.upper_bound))
    assert not np.array_equal(costs, result.policy.simulate(1000, seed=0))

    enumerated = suls.solve(instance, "extSDDiP-I-1", enumerate_up_to=5**6)
    assert enumerated.upper_bound == enumerated.policy_cost == result.policy_cost


def test_limits_end_a_run(example1):
    assert suls.solve(example1, "SDDiP", max_iterations=3).iterations == 3
    assert suls.solve(example1, "SDDiP", time_limit=1e-9).stop_reason == "time_limit"


def test_no_decomposition_reads_the_optimum(example1, monkeypatch):
    from suls.paper.dp import engine as dp

    swept, sweep = [], dp.sweep
    monkeypatch.setattr(dp, "sweep", lambda s, *rest: swept.append(len(s)) or sweep(s, *rest))
    suls.solve(example1, "extSDDiP-I/II-2", G=3)
    assert set(swept) == {3, 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "SDDiPP"}, "unknown method"),
        ({"method": "SDDiP", "G": 2}, "always has G=1"),
        ({"method": "extSDDiP-I-1", "G": 0}, "G must be"),
        ({"max_iteration": 3}, "unknown setting"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"seed": -1}, "seed must be"),
        ({"bit_duals": "any"}, "bit_duals must be one of proportional, clipped"),
        ({"trees_at_level_one": "no"}, "must be true or false"),
        ({"method": "SDDiP", "scenarios_per_iteration": 10**9}, "draw fewer scenarios"),
        ({"engine": "lp"}, "engine must be"),
    ],
)
def test_bad_arguments(example1, arguments, message):
    with pytest.raises(suls.InputError, match=message):
        suls.solve(example1, **arguments)
