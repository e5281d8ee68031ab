"""What a run on a user's model gives, and the ways to steer it."""

import runpy
import signal

import numpy as np
import pyomo.environ as pyo
import pytest
from published_models import farmer, overtime, steering, trading
from support import EXAMPLES, SAMPLES

import suls

machine = runpy.run_path(EXAMPLES / "shared_machine.py")


@pytest.mark.parametrize(("method", "size"), [(None, 1), (None, 2), ("extensive", None)])
def test_follow_gives_the_variables_by_name(method, size):
    policy = suls.solve(overtime(), method, G=size).policy
    plan = policy.follow([0, 1, 1])
    assert list(plan) == ["stage", "outcome", "cost", "stock", "make", "extra"]
    assert plan.to_numpy().tolist() == [
        [0, 100, 25_000, 100, 200, 0],
        [1, 300, 20_000, 0, 200, 0],
        [2, 300, 50_000, 0, 200, 100],
    ]
    assert policy.follow([1, 1]).equals(plan)
    with pytest.raises(suls.InputError, match="the index, from 0, of an outcome"):
        policy.follow([100, 300, 300])


def test_a_simulation_agrees_with_the_exact_cost_and_a_plot_shows_the_states(tmp_path):
    result = suls.solve(trading(), G=1)
    costs = result.policy.simulate(2000)
    assert abs(costs.mean() + 97.9) < 4 * costs.std() / np.sqrt(2000)
    figure = suls.plot(result, tmp_path / "run.png", scenario=[0, 0, 0])
    stocks = result.policy.follow([0, 0, 0])["s"]
    assert figure.axes[-1].lines[0].get_ydata().tolist() == stocks.tolist()
    with pytest.raises(suls.InputError, match="needs the paper's model"):
        suls.plot_cuts(result)


def test_a_policy_with_too_many_states_is_simulated(monkeypatch):
    monkeypatch.setattr("suls.limits.LISTED_PLANS", 200)
    result = suls.solve(steering(), G=1, max_iterations=2, scenarios=30)
    assert (result.policy_cost, result.certified_gap, result.sample_size) == (None, None, 30)
    assert result.lower_bound < 3.258630
    assert result.sample_mean < result.upper_bound


def test_stage_is_called_once_for_each_outcome_that_can_happen():
    calls = []

    def stage(block, t, outcome, before, after):
        calls.append((t, outcome))
        return -2.5

    model = suls.Model(stage, {}, [["a"], ["b", "never"], ["c", "d"]], [[1], [1, 0], None])
    assert suls.solve(model, G=2).policy_cost == -7.5
    assert calls == [(0, "a"), (1, "b"), (2, "c"), (2, "d")]


def test_bounds_and_fixings_that_a_stage_sets_are_kept():
    def stage(block, t, outcome, before, after):
        block.x = pyo.Var(bounds=(0, 9))
        block.x.fix(2)
        if t == 0:
            after["s"].setlb(4)
        else:
            before["s"].setub(6)
        return block.x - after["s"] * (1 - t)

    model = suls.Model(stage, {"s": suls.State(0, 0, 9)}, [[None], [None]])
    assert suls.solve(model, G=2).policy_cost == -2


def test_a_wrong_inequality_cannot_make_a_bound_false():
    result = suls.solve(farmer(), G=1, inequalities=lambda nodes: [nodes[0].block.buy[2] >= 50])
    assert result.inequalities
    assert result.lower_bound <= -108_390 + 1e-3


def test_stop_sampler_and_progress():
    asked, seen = [], []

    def sampler(model, iteration, generator):
        asked.append((len(model.outcomes), iteration))
        return [0, 1, 1]

    options = {"sampler": sampler, "stop": lambda history: len(history) == 2}
    result = suls.solve(overtime(), G=1, progress=seen.append, **options)
    assert (result.stop_reason, asked, tuple(seen)) == (
        "own_rule",
        [(3, 1), (3, 2)],
        result.history,
    )


@pytest.fixture
def heeds_ctrl_c():
    """A shell starts a job in the background with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_a_time_limit_and_ctrl_c_leave_a_valid_bound(heeds_ctrl_c):
    model = machine["build"](stages=4, realizations=2)
    pressed = suls.solve(model, G=1, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (pressed.stop_reason, pressed.iterations) == ("interrupted", 1)
    late = suls.solve(model, time_limit=1e-9)
    assert (late.stop_reason, late.iterations, late.policy_cost) == ("time_limit", 0, None)
    assert late.lower_bound < pressed.lower_bound < 401.625


def test_a_saved_run_goes_on_with_its_cuts_and_inequalities(tmp_path):
    model, path = machine["build"](stages=4, realizations=2), tmp_path / "run"
    options = {"G": 1, "inequalities": machine["paths"], "level_stall_iterations": 1}
    first = suls.solve(model, max_iterations=12, save=path, **options)
    resumed = suls.solve(model, resume=path, max_iterations=13)
    assert resumed.history[:12] == first.history
    assert resumed.inequalities == first.inequalities > 0
    assert first.lower_bound <= resumed.lower_bound <= 401.625
    with pytest.raises(suls.InputError, match="saved for another instance"):
        suls.solve(machine["build"](seed=2, stages=4, realizations=2), resume=path)


def test_a_stored_run_keeps_opening():
    model, path = machine["build"](stages=4, realizations=2), SAMPLES / "saved_run_v1_model.npz"
    result = suls.solve(model, resume=path, max_iterations=13)
    assert (result.method, result.G, result.iterations) == ("extSDDiP-I/ReLU", 1, 13)
    assert result.inequalities > 0
    assert any(len(cuts.relu) for cuts in result.cuts)
    assert result.history[11].lower_bound <= result.lower_bound <= 401.625
