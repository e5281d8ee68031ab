import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ARCHIVE, EXAMPLE1_OPTIMUM, EXAMPLES, needs_archive
from truth import extensive_here, instances, optimum, scenarios

import suls
from suls.paper.exact import fractional_demand, on_grid
from suls.paper.grid import make_grid


def test_example_1(example1):
    result = suls.solve(example1)
    assert result.lower_bound == result.upper_bound == result.policy_cost
    assert result.policy_cost == pytest.approx(EXAMPLE1_OPTIMUM, abs=1e-6)


def test_wagner_and_whitin():
    assert suls.solve(suls.read_instance(EXAMPLES / "wagner_whitin.csv")).policy_cost == 864


@given(instances(min_stages=1))
def test_exact_equals_enumeration_and_the_extensive_form(instance):
    whole, result = extensive_here(instance), suls.solve(instance)
    figures = [
        result.lower_bound,
        result.policy.expected_cost(),
        whole.lower_bound,
        whole.policy_cost,
    ]
    assert figures == pytest.approx([optimum(instance)] * 4, abs=1e-4)


@needs_archive
def test_every_optimum_of_the_authors_instances():
    with (ARCHIVE / "index.csv").open() as stream:
        listed = {line["file"]: float(line["optimum"]) for line in csv.DictReader(stream)}
    found = {name: suls.solve(suls.read_instance(ARCHIVE / name)).lower_bound for name in listed}
    assert len(found) == 180
    assert found == pytest.approx(listed, abs=1e-6)


def with_many_digits(instance, seed):
    generator = np.random.default_rng(seed)
    noisy = (s.demand * (1 + generator.random(s.demand.shape)) for s in instance.stages)
    return replace(
        instance, stages=[replace(s, demand=d) for s, d in zip(instance.stages, noisy, strict=True)]
    )


@given(instances(), st.integers(0, 999))
def test_many_digits_on_a_small_tree_are_solved_exactly(instance, seed):
    instance = with_many_digits(instance, seed)
    result = suls.solve(instance)
    assert result.stop_reason == "optimal"
    assert result.policy_cost == pytest.approx(extensive_here(instance).policy_cost, rel=1e-6)


@settings(max_examples=8)
@given(instances(), st.integers(0, 999))
def test_rounding_brackets_the_optimum_and_meets_the_true_demands(monkeypatch, instance, seed):
    instance = with_many_digits(instance, seed)
    monkeypatch.setattr(fractional_demand, "ROUNDED_STEPS", 3000)
    rounded = fractional_demand.by_rounding(make_grid(instance), on_grid)
    least = suls.solve(instance).policy_cost
    assert rounded.lower_bound - 1e-9 <= least <= rounded.policy_cost + 1e-9
    paths, chances = map(np.array, zip(*scenarios(instance), strict=True))
    trace = rounded.policy.trace(paths)
    spare = instance.initial_stock + (trace["production"] - trace["demand"]).cumsum(axis=1)
    assert spare.min() > -1e-9
    assert chances @ trace["cost"].sum(axis=1) == pytest.approx(rounded.policy_cost)


def test_many_digits_on_a_large_tree_get_two_bounds():
    result = suls.solve(with_many_digits(suls.generate(12, 3), 0))
    assert (result.stop_reason, 0 < result.certified_gap < 0.1) == ("rounded", True)
