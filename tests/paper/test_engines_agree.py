"""The dp engine against the MILPs that it stands in for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import at, cut_of, cut_settings, instances, start_run

import suls
from suls.experiment.plan.as_run import as_run
from suls.methods.catalogue import find_method
from suls.methods.cut import Cut
from suls.paper.dp import kernels
from suls.sddip.engine import Ascent


def both_engines(instance, size, **mix):
    """In Phase II both have the same feasible set. They get the cuts of a short run."""
    run = start_run(instance, "extSDDiP-II-1", size, max_iterations=3, **mix)
    run.run()
    twin = start_run(instance, "extSDDiP-II-1", size, engine="milp", mip_gap=0)
    twin.engine.start_phase_two(True)
    for node, pool in enumerate(run.engine.pools):
        for line in pool.linear:
            twin.engine.add_cut(node, Cut.from_array(line))
    return run, twin


@settings(max_examples=12)
@given(instances(min_stages=3), st.integers(1, 2), st.integers(0, 999))
def test_subproblem_and_lagrangian_values(instance, size, seed):
    run, twin = both_engines(instance, size)
    dp, milp, grid = run.engine, twin.engine, run.engine.grid
    generator = np.random.default_rng(seed)
    for node in range(len(dp.groups)):
        where = node, int(generator.integers(len(dp.probabilities(node))))
        stock, slope = at(generator.integers(grid.max_stock + 1)), generator.normal(-3, 5, 1)
        assert milp.value(*where, stock) == pytest.approx(dp.value(*where, stock), abs=1e-4)
        assert milp.benders_intercept(*where, slope) == pytest.approx(
            dp.benders_intercept(*where, slope), abs=1e-4
        )
        pi = generator.normal(0, 4, grid.bits) * 2.0 ** np.arange(grid.bits)
        assert milp.lagrangian_dual(*where, stock, pi, Ascent(1))[0] == pytest.approx(
            dp.lagrangian_dual(*where, stock, pi, Ascent(1))[0], abs=1e-4
        )


@settings(max_examples=12)
@given(instances(min_stages=3), st.integers(1, 2), cut_settings, st.integers(0, 999))
def test_the_cuts_of_phase_two_under_any_mix_of_settings(instance, size, mix, seed):
    run, twin = both_engines(instance, size, **mix)
    trial = run.trial(1, at(seed % (run.engine.grid.max_stock + 1)), 2)
    dp, milp = (
        np.concatenate(
            [
                cut_of(name, engine, trial, run.settings).to_array()
                for name in ("strengthened_benders", "integer_optimality")
            ]
        )
        for engine in (run.engine, twin.engine)
    )
    assert milp == pytest.approx(dp, abs=1e-3)


@settings(max_examples=15)
@given(instances(min_stages=3, max_demand=30), st.integers(1, 2), cut_settings, st.integers(0, 2))
def test_whole_runs_of_phase_one_agree_but_for_ties(instance, size, mix, level):
    """Each engine follows its own plans. Costs that are all different leave no tie between them."""
    generator = np.random.default_rng(0)

    def jittered(stage):
        costs = (stage.setup_cost, stage.production_cost, stage.holding_cost)
        costs = [cost + generator.uniform(0.1, 1, cost.shape) for cost in costs]
        return suls.Stage(stage.demand, *costs, probability=stage.probability)

    instance = suls.Instance([*map(jittered, instance.stages)], instance.initial_stock)
    mix |= {"phase_one_stocks": "fractional", "max_iterations": 6, "mip_gap": 0}
    dp, milp = (
        start_run(instance, f"extSDDiP-I-{level}", size, engine=engine, **mix)
        for engine in ("dp", "milp")
    )
    for run in (dp, milp):
        run.run()
    bounds = [[entry.lower_bound for entry in run.history] for run in (dp, milp)]
    assert bounds[0] == pytest.approx(bounds[1], rel=1e-5)


def test_a_plan_of_phase_one_may_end_between_whole_stocks():
    instance = suls.generate(4, 3, seed=3)
    whole, fractional, milp = (
        suls.solve(instance, "extSDDiP-I-0", max_iterations=8, **options).lower_bound
        for options in ({}, {"phase_one_stocks": "fractional"}, {"engine": "milp"})
    )
    assert fractional == pytest.approx(milp) != whole


def test_whole_runs_as_the_authors_ran_them(example1):
    options = as_run(4, find_method("extSDDiP-II-1"))
    options |= {"scenarios_per_iteration": 2, "max_iterations": 13}
    dp, milp = (suls.solve(example1, "extSDDiP-II-1", engine=e, **options) for e in ("dp", "milp"))
    assert len(dp.history) > options["lagrangian_every"]
    assert [e.lower_bound for e in milp.history] == pytest.approx(
        [e.lower_bound for e in dp.history], rel=1e-5
    )


def test_both_engines_average_a_step_that_reaches_the_value_alike(example1):
    run, twin = both_engines(example1, 2)
    start = np.zeros(run.engine.grid.bits)

    def cut(engine, steps, rejected):
        intercept, pi = engine.lagrangian_dual(1, 1, at(0), start, Ascent(steps, True, rejected))
        return np.append(pi, intercept)

    reaching = next(
        n for n in range(2, 31) if cut(run.engine, n, 0)[-1] > run.engine.value(1, 1, at(0)) - 1e-6
    )
    expected = 0.65 * cut(run.engine, reaching, 0) + 0.35 * cut(run.engine, reaching - 1, 0)
    for engine in (run.engine, twin.engine):
        assert cut(engine, 31, 0.35) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("doubled", [False, True])
def test_both_engines_climb_the_lagrangian_dual_alike(example1, doubled):
    run, twin = both_engines(example1, 2)
    state, heights = run.engine.code.bits_of(at(40)), []
    start = -np.linspace(7, 9, run.engine.grid.bits) * 2.0 ** np.arange(run.engine.grid.bits)
    for engine, steps in ((run.engine, 1), (run.engine, 4), (twin.engine, 4)):
        intercept, pi = engine.lagrangian_dual(1, 1, at(40), start, Ascent(steps, doubled))
        heights.append(intercept + pi @ state)
    assert heights[0] < heights[1] <= run.engine.value(1, 1, at(40)) + 1e-6
    assert heights[2] == pytest.approx(heights[1])


@given(st.integers(0, 999), st.integers(2, 40))
def test_tabulating_a_cut(seed, levels):
    bits = (levels - 1).bit_length()
    cut = Cut.from_array(np.random.default_rng(seed).normal(0, 9, bits + 2))
    psi = np.zeros(levels)
    kernels.raise_to_cut(psi, cut.intercept, *cut.slopes, cut.bit_slopes)
    heights = [cut.to_array() @ [1, s, *(s >> k & 1 for k in range(bits))] for s in range(levels)]
    assert psi == pytest.approx(np.maximum(heights, 0))


def test_the_recursion_can_cost_the_policy_of_cuts_that_milps_made():
    instance = suls.generate(4, 3, seed=2)
    options = {"engine": "milp", "max_iterations": 4, "enumerate_up_to": 27}
    by_milps = suls.solve(instance, "extSDDiP-II-1", **options)
    options |= {"evaluation_engine": "dp", "enumerate_up_to": 0}
    by_recursion = suls.solve(instance, "extSDDiP-II-1", **options)
    assert by_recursion.lower_bound == by_milps.lower_bound
    assert by_recursion.policy_cost == pytest.approx(by_milps.policy_cost, rel=1e-7)
