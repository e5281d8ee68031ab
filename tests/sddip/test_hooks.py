"""A user's inequalities, stopping rule and sampler."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE1_OPTIMUM, EXAMPLES
from truth import cost_to_go, instances

import suls

best_pairs = runpy.run_path(EXAMPLES / "own_inequalities.py")["best_pairs"]


def paths(parent, demand, x, y, stock):
    for last in np.flatnonzero(demand):
        on_x, on_y, ahead, node = 0 * x, 0 * y, 0, last
        while node >= 0:
            ahead += demand[node]
            if x[node] <= ahead * y[node] + 1e-9:
                on_x[node] = 1
            else:
                on_y[node] = ahead
            node = parent[node]
        yield suls.Inequality(on_x, on_y, stock=1, at_least=ahead)


def always_set_up(parent, demand, x, y, stock):
    return [suls.Inequality(y=1, at_least=len(y))]


def in_other_units(instance, factor):
    return suls.Instance(
        [
            suls.Stage(
                s.demand * factor, s.setup_cost, s.production_cost / factor, s.holding_cost / factor
            )
            for s in instance.stages
        ]
    )


@pytest.mark.parametrize("unit", [1, 0.25, 1e6])
def test_path_inequalities_as_a_hook_give_the_run_of_level_one(unit):
    instance = in_other_units(suls.generate(6, 3, seed=2), unit)
    ours = suls.solve(instance, "extSDDiP-II-1", max_iterations=15)
    own = suls.solve(instance, "extSDDiP-II-0", max_iterations=15, inequalities=paths)
    assert (own.lower_bound, own.inequalities) == (
        pytest.approx(ours.lower_bound),
        ours.inequalities,
    )


@pytest.mark.parametrize("engine", ["dp", "milp"])
@settings(max_examples=8)
@given(instances(min_stages=3), st.sampled_from(["I-0", "II-2"]))
def test_a_wrong_inequality_cannot_make_the_bound_false(engine, instance, method):
    options = {"engine": engine, "max_iterations": 4, "inequalities": always_set_up}
    result = suls.solve(instance, f"extSDDiP-{method}", **options)
    assert result.lower_bound <= cost_to_go(instance)(0, int(instance.initial_stock)) + 1e-6


def test_nor_can_it_once_the_run_is_resumed_without_it(example1, tmp_path):
    options = {"engine": "milp", "max_iterations": 3, "inequalities": always_set_up}
    assert suls.solve(example1, "extSDDiP-I-0", save=tmp_path / "run", **options).inequalities
    resumed = suls.solve(example1, resume=tmp_path / "run", max_iterations=8)
    assert resumed.lower_bound <= EXAMPLE1_OPTIMUM


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ([suls.Inequality(y=-1, at_least=1)], "left an LP without a solution"),
        ([suls.Inequality(at_least=1)], "left an LP without a solution"),
        ([suls.Inequality(x=[1, 2])], "must give finite numbers: 4 each"),
        ([suls.Inequality(stock=np.nan)], "must give finite numbers"),
        ([(1, 2, 3, 4)], "must return a list of suls.Inequality, not tuple"),
    ],
)
def test_an_inequality_that_cannot_be_used_names_its_function(example1, returned, message):
    def mine(*point):
        return returned

    with pytest.raises(suls.InputError, match=f"the inequality function mine {message}"):
        suls.solve(example1, "extSDDiP-I-0", inequalities=mine)


@given(instances(max_stages=3), st.integers(0, 999))
def test_the_example_cuts_off_no_plan(instance, seed):
    found, generator = [], np.random.default_rng(seed)

    def keep(parent, demand, *point):
        found.extend((parent, demand, row) for row in best_pairs(parent, demand, *point))

    later = replace(
        instance, stages=(*instance.stages[:1], *instance.stages[:1], *instance.stages[1:])
    )
    suls.solve(later, "extSDDiP-I-0", max_iterations=1, inequalities=keep)
    for parent, demand, row in found:
        for entering in generator.integers(0, 9, 10):
            x, left = 0 * demand, {-1: entering}
            for node, above in enumerate(parent):
                if left[above] < demand[node]:
                    x[node] = demand[node] - left[above] + generator.choice([0, 2, 9])
                left[node] = left[above] + x[node] - demand[node]
            assert row.x @ x + row.y @ (x > 0) + entering >= row.at_least - 1e-9


def test_a_stopping_rule_ends_the_run_and_keeps_its_result(example1):
    seen = []

    def enough(history):
        seen.append(len(history))
        return len(history) == 3

    own, limited = (
        suls.solve(example1, "SDDiP", stop=enough),
        suls.solve(example1, "SDDiP", max_iterations=3),
    )
    assert (own.stop_reason, own.detail, seen) == (
        "own_rule",
        "the rule enough ended the run",
        [1, 2, 3],
    )
    assert (own.lower_bound, own.policy_cost) == (limited.lower_bound, limited.policy_cost)


def test_a_sampler_chooses_the_training_scenarios_and_no_others(example1):
    def run(line):
        asked = []

        def always(instance, iteration, rng):
            asked.append(iteration)
            return [0, line, line, line]

        options = {"max_iterations": 9, "scenarios_per_iteration": 2, "enumerate_up_to": 0}
        result = suls.solve(example1, "SDDiP", sampler=always, **options)
        assert asked[:4] == [1, 1, 2, 2]
        assert result.sample_mean == pytest.approx(result.policy_cost, rel=0.03)
        return result.lower_bound

    assert run(0) != run(2)
    with pytest.raises(suls.InputError, match=r"for each of the 4 stages, not \[0, 3, 0, 0"):
        suls.solve(example1, "SDDiP", sampler=lambda *_: [0, 3, 0, 0])


def test_a_hook_that_would_not_be_used_is_refused(example1):
    with pytest.raises(suls.InputError, match="stop= needs a decomposition"):
        suls.solve(example1, stop=bool)
    with pytest.raises(suls.InputError, match="solves no LP"):
        suls.solve(example1, "SDDiP-ReLU", inequalities=paths)
