"""What a run knows of its policy's cost: the best exact one, or an honest sample."""

import runpy
import sys
import time

import numpy as np
import pyomo.environ as pyo
import pytest
from support import EXAMPLES, examples

import suls
from suls.models.policy.rule import CutRule

machine = runpy.run_path(EXAMPLES / "shared_machine.py")


def drift(stages=6, outcomes=8):
    """No decision matters, and no two paths meet. Returns the model, and any policy's cost."""
    steps = np.random.default_rng(0).uniform(0, 10, (stages, outcomes))

    def stage(block, t, step, before, after):
        block.moves = pyo.Constraint(expr=after["x"] == before["x"] + step)
        return after["x"]

    cost = steps.mean(axis=1).cumsum().sum()
    return suls.Model(stage, {"x": suls.State(0)}, steps.tolist()), cost


@pytest.mark.parametrize("gap", [9, None])
def test_the_reported_interval_holds_the_cost_as_often_as_it_should(gap, monkeypatch):
    """With a gap, a run ends on a lucky sample, which must not be the one that it reports."""
    monkeypatch.setattr("suls.limits.LISTED_PLANS", 1)
    (model, cost), seeds, held, above = drift(3, 5), examples(16), 0, 0
    for seed in range(seeds):
        result = suls.solve(
            model, seed=seed, gap=gap, scenarios=100, stall_iterations=500 if gap else 1
        )
        assert result.stop_reason == ("sampled_gap" if gap else "stalled")
        assert (result.policy_cost, result.sample_size) == (None, 100)
        held += abs(result.sample_mean - cost) <= result.upper_bound - result.sample_mean
        above += result.sample_mean > cost
    print(f"{held} of {seeds} intervals hold the cost, and {above} means lie above it")
    assert held >= 0.95 * seeds - 3 * (0.05 * 0.95 * seeds) ** 0.5
    assert abs(above - seeds / 2) <= 3 * (seeds / 4) ** 0.5


def test_stop_and_progress_see_the_latest_estimate():
    (model, cost), seen = drift(), []
    options = {"gap": 0, "scenarios": 20, "progress": seen.append}
    result = suls.solve(model, stop=lambda history: history[-1].upper_bound < np.inf, **options)
    assert (result.stop_reason, result.iterations) == ("own_rule", 10)
    assert seen[-1].sample_mean < seen[-1].upper_bound
    assert (seen[-2].sample_mean, seen[-2].lower_bound) == (None, pytest.approx(cost))


def test_a_policy_that_plainly_cannot_be_listed_is_not(monkeypatch):
    solve, solved = CutRule._solve, []
    monkeypatch.setattr(CutRule, "_solve", lambda *given: solved.append(1) or solve(*given))
    result = suls.solve(drift()[0], "SDDP", max_iterations=1, scenarios=10)
    assert result.sample_size == 10
    assert len(solved) < 700
    with pytest.raises(suls.LimitError, match="keep multiplying"):
        result.policy.expected_cost()


def test_a_run_returns_the_best_policy_that_it_has_costed():
    model, options = (
        machine["build"](stages=5),
        {"method": "extSDDiP-I-0", "level_stall_iterations": 99},
    )
    costs = [suls.solve(model, max_iterations=n, **options).policy_cost for n in (10, 19)]
    best = suls.solve(model, max_iterations=19, gap=0, **options)
    assert best.policy_cost == best.policy.expected_cost() == costs[0] < costs[1]


@pytest.mark.parametrize("watched", [True, False])
def test_a_long_run_shows_its_progress_to_whoever_watches(watched, monkeypatch, capsys):
    monkeypatch.setattr("suls.methods.progress.LONG_SECONDS", 0.05)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: watched)
    options = {"stop": lambda history: time.sleep(0.06), "max_iterations": 2}
    suls.solve(drift(2, 2)[0], **options)
    assert ("lower bound" in capsys.readouterr().err) == watched
    suls.solve(drift(2, 2)[0], progress=False, **options)
    assert capsys.readouterr().err == ""
