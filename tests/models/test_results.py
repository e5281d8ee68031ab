"""What a run on a user's model gives, and the ways to steer it."""

import os
import runpy
import signal
import threading
import tracemalloc

import numpy as np
import pyomo.environ as pyo
import pytest
from published_models import farmer, overtime, steering, trading
from support import EXAMPLES

import suls
from suls.models.chain import Chain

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


def test_a_time_limit_and_ctrl_c_leave_a_valid_bound(heeds_ctrl_c):
    model = machine["build"](stages=4, realizations=2)
    pressed = suls.solve(model, G=1, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (pressed.stop_reason, pressed.iterations) == ("interrupted", 1)
    late = suls.solve(model, time_limit=1e-9)
    assert (late.stop_reason, late.iterations, late.policy_cost) == ("time_limit", 0, None)
    assert late.lower_bound < pressed.lower_bound < 401.625


def test_what_is_put_on_the_blocks_model_counts():
    def stage(block, t, outcome, before, after):
        whole = block.model()
        block.x, whole.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(1, 9))
        whole.enough = pyo.Constraint(expr=block.x >= 2 + whole.y)
        return block.x

    assert suls.solve(suls.Model(stage, {}, [[None]])).policy_cost == 3


def test_naming_the_default_method_changes_nothing():
    model = machine["build"](items=1, stages=4, realizations=2)
    plain, named = suls.solve(model), suls.solve(model, "extSDDiP-I/ReLU")
    assert plain.to_dict() | {"seconds": 0} == named.to_dict() | {"seconds": 0}
    assert suls.solve(model, "extSDDiP-I-0", max_iterations=1).G == named.G == 1


def test_a_gap_that_is_proven_when_a_limit_ends_the_run_is_reached():
    model = machine["build"](items=1, stages=4, realizations=2)
    assert suls.solve(model, gap=90, max_iterations=2).stop_reason == "gap_reached"
    assert suls.solve(model, gap=1e-3, max_iterations=1).stop_reason == "iteration_limit"


def many_outcomes(count):
    def stage(block, t, demand, before, after):
        return demand * before["s"]

    return suls.Model(stage, {"s": suls.State(0, 0, 1)}, [range(count)] * 3)


def test_memory_grows_in_step_with_the_outcomes():
    tracemalloc.start()
    model = many_outcomes(25_000)
    chain = Chain(model)
    assert chain.count_nodes(range(3)).total() == 25_000 + 25_000**2 + 25_000**3
    assert model.draw(np.random.default_rng(0), 1000).shape == (1000, 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * 75_000
    with pytest.raises(suls.LimitError, match="180,000 outcomes, over the limit"):
        suls.solve(many_outcomes(60_000))


def test_compiling_shows_its_progress_and_counts_against_the_time_limit(capsys):
    result = suls.solve(many_outcomes(30_000), time_limit=1, progress=True)
    assert (result.stop_reason, result.lower_bound) == ("time_limit", None)
    assert "being compiled" in result.detail
    assert "Compiling" in capsys.readouterr().err


@pytest.mark.parametrize(("solver", "package"), [("gurobi", "gurobipy"), ("cplex", "cplex")])
def test_ctrl_c_that_a_solver_catches_ends_the_run(heeds_ctrl_c, solver, package):
    """No solver splits these weights evenly within hours."""
    pytest.importorskip(package)
    weights = np.random.default_rng(0).integers(0, 100, (7, 60)).tolist()

    def stage(block, t, outcome, before, after):
        block.take, block.off = (
            pyo.Var(range(60), within=pyo.Binary),
            pyo.Var(range(7), bounds=(0, None)),
        )
        block.split = pyo.ConstraintList()
        for k, row in enumerate(weights):
            taken = sum(weight * block.take[j] for j, weight in enumerate(row))
            block.split.add(taken + block.off[k] == sum(row) // 2)
        return sum(block.off.values())

    pressing = threading.Timer(1.0, os.kill, (os.getpid(), signal.SIGINT))
    pressing.start()
    result = suls.solve(suls.Model(stage, {}, [[None]]), solver=solver, time_limit=60)
    assert result.stop_reason == "interrupted"
