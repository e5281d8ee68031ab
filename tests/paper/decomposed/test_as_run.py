"""The settings of the authors' program, and K scenarios an iteration."""

from itertools import groupby

import numpy as np
import pytest
from truth import at, start_run

import suls
from suls.methods.catalogue import find_method
from suls.methods.cut import BinaryCode
from suls.methods.result import Iteration
from suls.methods.settings import Settings
from suls.paper.dp import kernels
from suls.sddip.cuts import _bits, lagrangian
from suls.sddip.parts import separation_rounds
from suls.sddip.schedule import Schedule
from suls.sddip.trial import Relaxed, Trial


@pytest.mark.parametrize(
    ("rule", "gains", "levels"),
    [
        # The first iteration rises from 0, so with W=3 level 0 takes four at the least.
        ("together", [9, 0, 0, 0, 0, 0, 0], [4, 3]),
        ("together", [9, 0.06, 0.06, 0.06, 0, 0, 0.2, 0.03, 0.03, 0.03], [6, 4]),
        ("each", [9, 0.06, 0.06, 0.06, 0, 0, 0.2, 0.03, 0.03, 0.03], [4, 6]),
    ],
)
def test_when_a_level_ends(rule, gains, levels):
    method = find_method("extSDDiP-I-1")
    settings = Settings(level_stall_rule=rule, level_stall_iterations=3, level_stall_gain=0.1)
    schedule, history = Schedule.start(method, settings, 0.0, has_integers=True), []
    for bound in np.cumsum(gains):
        assert not schedule.has_stalled(settings)
        history.append(Iteration(len(history) + 1, 0, 1, schedule.level, bound, 0))
        schedule.record([0.0, *(entry.lower_bound for entry in history)], 1.0, method, settings)
    assert schedule.has_stalled(settings)
    assert [len(list(level)) for _, level in groupby(history, lambda e: e.level)] == levels


def test_counting_from_one_spends_one_iteration_less(example1):
    result = suls.solve(example1, "SDDiP", max_iterations=7, count_iterations_from=1)
    assert (result.iterations, len(result.history)) == (7, 6)
    assert result.lower_bound == suls.solve(example1, "SDDiP", max_iterations=6).lower_bound
    assert suls.solve(example1, "SDDiP", max_iterations=1, count_iterations_from=1).history


def test_a_dual_is_clipped_where_a_bound_can_carry_it():
    trial = Trial(
        1, at(0b101), np.ones(2) / 2, Relaxed(np.array([[-3.0], [2.0]]), None, None, None)
    )
    code = BinaryCode([0], [3])
    assert _bits.bit_duals(trial, code, "proportional").tolist() == [[-3, -6, -12], [2, 4, 8]]
    assert _bits.bit_duals(trial, code, "clipped").tolist() == [[0, -6, 0], [2, 0, 8]]


@pytest.mark.parametrize("factor", [1, 2])
def test_the_subgradient_steps(factor):
    value, stock, copy = np.random.default_rng(4).uniform(0, 99, 256), 77, np.empty(8)
    state, multipliers, heights = BinaryCode([0], [8]).bits_of(at(stock)), np.zeros(8), []
    for _ in range(6):
        intercept = kernels.minimise_over_bits(value, multipliers, copy)
        heights.append(intercept + multipliers @ state)
        step = factor * (value[stock] - max(heights)) / ((state - copy) @ (state - copy))
        multipliers = multipliers + step * (state - copy)
    intercept, best = kernels.ascend(value, stock, np.zeros(8), 6, factor == 2, 0.0)
    assert heights[0] < intercept + best @ state == pytest.approx(max(heights))


def test_level_1_takes_tree_inequalities_in_phase_two_alone():
    def run(method, **settings):
        result = suls.solve(suls.generate(6, 4), method, max_iterations=60, **settings)
        return [entry._replace(seconds=0) for entry in result.history]

    as_run = {"trees_at_level_one": True}
    assert run("extSDDiP-II-1", **as_run) == run("extSDDiP-II-2") != run("extSDDiP-II-1")
    assert run("extSDDiP-II-0", **as_run) == run("extSDDiP-II-0")
    both = run("extSDDiP-I/II-1", level_stall_iterations=2, **as_run)
    assert {(entry.phase, entry.level) for entry in both} == {(1, 0), (1, 1), (2, 2)}


@pytest.mark.parametrize(
    ("method", "phase", "level", "expected"),
    [
        ("extSDDiP-I-2", 1, 0, []),
        ("extSDDiP-I-2", 1, 1, ["paths"]),
        ("extSDDiP-I/II-2", 1, 2, ["paths", "trees"]),
        ("extSDDiP-II-1", 2, 2, ["paths", "trees"]),
        ("extSDDiP-II-2", 2, 2, ["paths", "trees", "trees"]),
    ],
)
def test_the_authors_separate_in_turn(method, phase, level, expected):
    rounds = separation_rounds(find_method(method), phase, level, Settings(separation="in_turn"))
    assert rounds == [(family,) for family in expected]


@pytest.mark.parametrize("count", ["phase_two", "both_phases"])
def test_when_a_lagrangian_cut_is_made(count, monkeypatch):
    made = set()
    monkeypatch.setattr(_bits, "cuts_on_bits", lambda _, trial, *__: made.add(trial.iteration))
    settings = Settings(lagrangian_every=5, lagrangian_count=count)
    for iteration in range(8, 21):  # Phase I took seven.
        trial = Trial(1, 0, np.ones(1), np.ones(1), iteration - 7, iteration=iteration)
        lagrangian.make_cuts(None, trial, settings)
    assert made == {"phase_two": {12, 17}, "both_phases": {10, 15, 20}}[count]


def test_each_of_k_scenarios_is_followed_and_gives_its_cuts(monkeypatch):
    run = start_run(
        suls.generate(6, 4), "extSDDiP-II-0", 2, scenarios_per_iteration=5, max_iterations=3
    )
    trials, trial = [], run.trial
    monkeypatch.setattr(run, "trial", lambda *given: trials.append(given[:2]) or trial(*given))
    run.run()
    assert [macro for macro, _ in trials] == ([2] * 5 + [1] * 5) * 3
    assert len({stock.item() for _, stock in trials[-5:]}) > 1


def test_the_clock_ends_an_iteration_of_many_scenarios():
    run = start_run(suls.generate(4, 4), "SDDiP", 1, scenarios_per_iteration=1000)
    run.clock.remaining = lambda grace=0.0: 0.0
    assert len(run.forward(run.engine.step)) == 1


def test_a_finished_run_of_one_macro_stage_resumes_without_another_iteration(example1, tmp_path):
    first = suls.solve(example1, "extSDDiP-I-0", G=4, save=tmp_path / "run.npz")
    again = suls.solve(example1, resume=tmp_path / "run.npz")
    assert [(r.iterations, r.stop_reason) for r in (first, again)] == [(1, "optimal")] * 2
