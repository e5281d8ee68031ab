"""Bounds hold, and are of use, in any unit of money and of quantity."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE1_OPTIMUM, SAMPLES
from truth import extensive_here, instances, optimum

import suls
from suls.cli.main import main
from suls.instance.scale import Scale
from suls.methods.catalogue import DEFAULT_FOR_MODELS, METHODS
from suls.paper.grid import make_grid
from suls.paper.scale import choose_scale

DECOMPOSITIONS = [
    method for method in METHODS if method.phases and method is not DEFAULT_FOR_MODELS
]
MONEY = st.sampled_from([1e-9, 1e9, *10.0 ** np.arange(-8, 9)])
QUANTITY = st.sampled_from([1e6, 1e3, 12.5, 1])
BRIEFLY = {"max_iterations": 6, "level_stall_iterations": 1, "lagrangian_steps": 3}


def in_units(instance, money, quantity=1, odd=0):
    """The same problem, unless `odd` is added to each demand to make the grid a fine one."""
    stages = [
        replace(
            stage,
            demand=stage.demand * quantity + odd * (stage.demand > 0),
            setup_cost=stage.setup_cost * money,
            production_cost=stage.production_cost * money / quantity,
            holding_cost=stage.holding_cost * money / quantity,
        )
        for stage in instance.stages
    ]
    return suls.Instance(stages, instance.initial_stock * quantity)


def assert_brackets(bound, best, cost):
    assert bound <= best * (1 + 1e-7)
    assert best <= cost * (1 + 1e-7)


@pytest.mark.parametrize("engine", ["dp", "milp"])
@pytest.mark.parametrize("method", DECOMPOSITIONS, ids=lambda method: method.name)
@settings(max_examples=4)
@given(st.data())
def test_every_decomposition_in_any_units(method, engine, data):
    # Else each method would meet the same few cases.
    generator = np.random.default_rng([*method.name.encode(), data.draw(st.integers(0, 999))])
    money, quantity = 10.0 ** generator.integers(-9, 10), 10.0 ** generator.integers(7)
    instance = data.draw(instances(min_stages=3, max_stages=3))
    result, plain = (
        suls.solve(version, method.name, engine=engine, **BRIEFLY)
        for version in (in_units(instance, money, quantity), instance)
    )
    assert result.stop_reason in ("optimal", "stalled", "iteration_limit")
    assert_brackets(result.lower_bound, money * optimum(instance), result.policy_cost)
    assert result.lower_bound >= 0.9 * money * plain.lower_bound


@given(instances(), MONEY, QUANTITY)
def test_exact_and_the_extensive_form_in_any_units(instance, money, quantity):
    scaled = in_units(instance, money, quantity)
    whole, result = extensive_here(scaled), suls.solve(scaled)
    figures = [
        result.lower_bound,
        result.policy.expected_cost(),
        whole.lower_bound,
        whole.policy_cost,
    ]
    assert figures == pytest.approx([money * optimum(instance)] * 4, rel=1e-6, abs=0)


@settings(max_examples=8)
@given(instances(min_stages=3, max_stages=3), MONEY, st.sampled_from([1e3, 1e4, 1e5]))
def test_a_grid_of_very_many_levels(instance, money, quantity):
    fine = in_units(instance, money, quantity, odd=1)
    best, whole = suls.solve(fine).lower_bound, extensive_here(fine)
    assert [whole.lower_bound, whole.policy_cost] == pytest.approx([best] * 2, rel=1e-6, abs=0)
    for engine in ("dp", "milp"):
        result = suls.solve(fine, "extSDDiP-I/II-2", engine=engine, **BRIEFLY)
        assert_brackets(result.lower_bound, best, result.policy_cost)
        assert result.lower_bound >= 0.8 * best


@pytest.mark.parametrize("money", [1e-9, 1e9])
def test_quantities_too_fine_for_any_grid(example1, money):
    instance = in_units(example1, money, 1e6, odd=0.01)
    assert not make_grid(instance).integral
    result, whole = suls.solve(instance, "extSDDiP-I-2", engine="milp"), extensive_here(instance)
    assert whole.lower_bound == pytest.approx(money * EXAMPLE1_OPTIMUM, rel=1e-6, abs=0)
    assert_brackets(result.lower_bound, whole.policy_cost, result.policy_cost)
    assert result.lower_bound >= 0.95 * whole.policy_cost


@pytest.mark.parametrize("money", [1e-9, 1e-3, 1e9])
def test_the_default_stall_rule_has_no_unit(example1, money):
    plain, other = (suls.solve(in_units(example1, m), "extSDDiP-I-1") for m in (1, money))
    assert other.iterations == plain.iterations
    assert other.lower_bound == pytest.approx(money * plain.lower_bound, abs=0)


with (SAMPLES / "scales/expected.csv").open() as stream:
    FILES = list(csv.DictReader(stream))


@pytest.mark.parametrize("case", FILES, ids=lambda case: case["file"])
def test_files_in_extreme_units(case, capsys):
    path = SAMPLES / "scales" / case["file"]
    assert main(["solve", str(path), *case["flags"].split(), "--json"]) == 0
    answer, best = json.loads(capsys.readouterr().out), float(case["optimum"])
    assert_brackets(answer["lower_bound"], best, answer["policy_cost"])
    assert answer["certified_gap"] < 2


def forbidding(example1, cost):
    stages = list(example1.stages)
    stages[2] = replace(stages[2], setup_cost=[cost, 956, 108])
    return suls.Instance(stages)


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_a_cost_that_only_forbids_does_not_set_the_scale(example1, engine):
    instance = forbidding(example1, 1e12)
    best = suls.solve(instance).lower_bound
    result = suls.solve(instance, "extSDDiP-I/II-2", engine=engine, **BRIEFLY)
    assert_brackets(result.lower_bound, best, result.policy_cost)
    assert extensive_here(instance).lower_bound == pytest.approx(best)


@pytest.mark.parametrize("method", ["extensive", "extSDDiP-I-1"])
def test_numbers_too_far_apart_are_refused(example1, method):
    with pytest.raises(suls.LimitError, match=r"can cost 1e\+14 .* use the method exact"):
        suls.solve(forbidding(example1, 1e14), method)
    instance = suls.Instance([suls.Stage(1, 9e9, 1, 1), suls.Stage(1e11, 1, 1, 1)])
    with pytest.raises(suls.LimitError, match=r"1e\+11 times the least demand.*--stock-unit"):
        suls.solve(instance, method, engine="milp")


def test_scales_are_powers_of_two_and_leave_the_papers_instances_alone(example1):
    scale = choose_scale(make_grid(in_units(example1, 1e9, 1e4, odd=1)))
    assert all(factor > 1 and math.log2(factor).is_integer() for factor in scale)
    for shape in ((4, 10, 1), (8, 5, 5), (20, 3, 1)):
        assert choose_scale(make_grid(suls.generate(*shape, setup_ratio=400))) == Scale(1, 1)


@pytest.mark.parametrize("quantity", [1e-11, 1e9 / 7])
def test_the_cost_of_a_policy_written_as_a_function(quantity):
    instance = suls.Instance([suls.Stage([[0.1, 0.2, 0.3]], 5, 0, 1)])
    instance = in_units(instance, 1, quantity)

    def cost(made):
        return suls.expected_cost(instance, lambda *at: made * quantity * (at[2] == 0))

    assert cost(0.6) == pytest.approx(5 + 0.5 + 0.3)
    with pytest.raises(suls.InputError, match="not feasible"):
        cost(0.59)
