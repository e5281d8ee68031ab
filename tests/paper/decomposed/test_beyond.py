"""ReLU cuts, the proven gap, cut families of one's own, and the picture of the cuts."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE1_OPTIMUM, EXAMPLES, SAMPLES
from truth import (
    assert_cuts_are_valid,
    at,
    cost_to_go,
    cut_at,
    cut_of,
    instances,
    optimum,
    start_run,
)

import suls
from suls.methods.cut import BentCut
from suls.paper.policies.rules import RulePolicy

best_line = runpy.run_path(EXAMPLES / "own_cuts.py")["best_line"]


@given(instances(min_stages=3), st.integers(1, 2))
def test_a_relu_cut_is_valid_everywhere_exact_at_its_stock_and_no_slope_is_spare(instance, size):
    run = start_run(instance, "extSDDiP-ReLU", size, max_iterations=6)
    run.run()
    assert_cuts_are_valid(instance, run)
    stocks = np.arange(run.engine.grid.max_stock + 1.0)
    for macro in range(1, len(run.engine.groups)):
        values = run.engine.value_functions(macro)
        for stock in stocks:
            trial = run.trial(macro, at(stock), 0)
            cut = suls.ReluCut(*cut_of("relu", run.engine, trial).to_array())
            room = trial.probability @ values - cut.at(stocks)
            assert (room.min(), room[int(stock)]) == pytest.approx((0, 0), abs=1e-9)
            if len(values) == 1:
                for side in (room[stocks < stock], room[stocks > stock]):
                    assert not len(side) or side.min() < 1e-9


@settings(max_examples=12)
@given(instances(min_stages=3), st.integers(1, 2), st.integers(0, 999))
def test_the_engines_make_the_same_relu_cuts(instance, size, seed):
    run = start_run(instance, "extSDDiP-ReLU", size, max_iterations=4)
    run.run()
    twin = start_run(instance, "extSDDiP-ReLU", size, engine="milp", mip_gap=0)
    twin.engine.start_phase_two(False)
    for node, pool in enumerate(run.engine.pools):
        for line in pool.bent:
            twin.engine.add_cut(node, BentCut.from_array(line))
    for macro in range(len(run.engine.groups)):
        trial = run.trial(macro, at(seed % (run.engine.grid.max_stock + 1)), 0)
        dp, milp = (cut_of("relu", one.engine, trial).to_array() for one in (run, twin))
        assert milp == pytest.approx(dp, abs=1e-4)


@pytest.mark.parametrize("seconds", [0.0, 1e-5, 2e-3])
def test_relu_cuts_that_a_clock_cuts_short_are_valid(example1, seconds):
    run = start_run(example1, "extSDDiP-ReLU", 2, engine="milp")
    run.clock.remaining = lambda grace=0.0: seconds
    cut_at(run, 0, 25, 90)
    assert_cuts_are_valid(example1, run)


@pytest.mark.parametrize(("engine", "pause"), [("dp", 7), ("dp", 20), ("milp", 2)])
def test_a_relu_run_resumes(tmp_path, example1, engine, pause):
    instance = suls.generate(6, 5) if engine == "dp" else example1
    options = {"method": "extSDDiP-ReLU", "engine": engine, "gap": 0.1}
    whole = suls.solve(instance, **options)
    suls.solve(instance, **options, max_iterations=pause, save=tmp_path / "run")
    resumed = suls.solve(instance, resume=tmp_path / "run", gap=0.1)
    assert resumed.iterations == whole.iterations > pause
    assert resumed.lower_bound == pytest.approx(whole.lower_bound)


def test_saved_relu_cuts_keep_opening(example1):
    result = suls.solve(example1, resume=SAMPLES / "saved_run_v1_relu.npz", max_iterations=1)
    assert (result.method, result.iterations) == ("SDDiP-ReLU", 5)
    assert [len(cuts.relu) > 0 for cuts in result.cuts] == [True] * 3
    finished = suls.solve(example1, resume=SAMPLES / "saved_run_v1_relu.npz")
    assert finished.lower_bound == pytest.approx(EXAMPLE1_OPTIMUM)


@pytest.mark.parametrize("method", ["SDDiP-ReLU", "extSDDiP-I/II-2", "extSDDiP-I-1"])
def test_a_gap_ends_a_run_early_and_is_true(method):
    instance, gap = suls.generate(7, 5), 12 if method.endswith("I-1") else 3
    result, whole = suls.solve(instance, method, gap=gap), suls.solve(instance, method)
    assert (result.stop_reason, result.certified_gap <= gap) == ("gap_reached", True)
    assert result.policy_cost == result.policy.expected_cost()
    assert result.lower_bound == whole.history[result.iterations - 1].lower_bound
    assert result.iterations < whole.iterations


def test_the_milp_engine_proves_a_gap_on_a_tree_that_it_would_sample(example1):
    result = suls.solve(example1, "extSDDiP-I-1", engine="milp", gap=10, enumerate_up_to=1)
    assert (result.stop_reason, result.certified_gap <= 10) == ("gap_reached", True)
    assert result.policy_cost >= EXAMPLE1_OPTIMUM - 1e-6


def test_a_gap_that_is_out_of_reach_is_checked_seldom_and_not_claimed(monkeypatch):
    checks, cost = [], RulePolicy.expected_cost
    monkeypatch.setattr(RulePolicy, "expected_cost", lambda self: checks.append(1) or cost(self))
    options = {"max_iterations": 300, "level_stall_iterations": 999}
    result = suls.solve(suls.generate(6, 3), "extSDDiP-I-0", gap=0.1, **options)
    assert (result.stop_reason, 2 < len(checks) < 30) == ("iteration_limit", True)


@given(instances(min_stages=3), st.sampled_from([1, 0.25]))
def test_a_family_of_ones_own_runs_in_the_users_units(instance, unit):
    def own_relu(stock, stocks, values, probabilities):
        expected = probabilities @ values
        height, away = expected[stocks == stock].item(), stocks != stock
        chords = (expected[away] - height) / (stocks[away] - stock)
        left, right = chords[stocks[away] < stock], chords[stocks[away] > stock]
        return suls.ReluCut(stock, height, max(left, default=0), min(right, default=0))

    stages = [
        replace(
            s,
            demand=s.demand * unit,
            production_cost=s.production_cost / unit,
            holding_cost=s.holding_cost / unit,
        )
        for s in instance.stages
    ]
    scaled = suls.Instance(stages, instance.initial_stock * unit)
    result = suls.solve(scaled, cuts=own_relu, G=1, stall_iterations=150)
    assert [result.lower_bound, result.policy_cost] == pytest.approx([optimum(instance)] * 2)


def test_the_example_alone_and_beside_a_method(example1):
    plain = suls.solve(example1, "extSDDiP-I-0").lower_bound
    for method in (None, "extSDDiP-I-0"):
        assert plain < suls.solve(example1, method, cuts=best_line).lower_bound <= EXAMPLE1_OPTIMUM
    assert len((EXAMPLES / "own_cuts.py").read_text().splitlines()) < 30


@pytest.mark.parametrize(
    ("returned", "options", "message"),
    [
        (
            suls.ReluCut(0, 9000, 0, 0),
            {},
            r"<lambda> \(after macro-stage 1, .* at stock \d+ it passes",
        ),
        (suls.ReluCut(0, np.nan, 0, 0), {}, "four finite numbers"),
        ((0, 0, 0, 0), {}, "must return a suls.ReluCut"),
        (None, {"engine": "milp"}, "on the dp engine"),
        (None, {"method": "exact"}, "needs a decomposition"),
    ],
)
def test_a_bad_family_is_the_users_error(example1, returned, options, message):
    with pytest.raises(suls.InputError, match=message):
        suls.solve(example1, cuts=lambda *_: returned, **options)


@pytest.mark.parametrize("method", ["SDDiP", "SDDiP-ReLU"])
def test_the_picture_shows_the_true_cost_to_go_above_the_cuts(example1, method):
    figure = suls.plot_cuts(suls.solve(example1, method), macro_stage=2)
    *_, highest, truth = figure.axes[0].lines
    (stocks, values), enumerated = truth.get_data(), cost_to_go(example1)
    assert values == pytest.approx([enumerated(2, int(s)) for s in stocks])
    assert (values - highest.get_ydata()).min() == pytest.approx(0, abs=1e-6)


def test_the_flags(command, tmp_path):
    flags = ["solve", EXAMPLES / "example1.csv", "--plot-cuts", "cuts.svg"]
    assert "has cuts to draw" in command(*flags, status=2).err
    flags += ["-m", "sddip-relu", "--gap", 5]
    assert "macro-stages 1 to 3, not 4" in command(*flags, "--macro-stage", 4, status=2).err
    assert "within the one asked for" in command(*flags, "--macro-stage", 3).out
    assert "after macro-stage 3" in (tmp_path / "cuts.svg").read_text()
