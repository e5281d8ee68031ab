import json
import signal
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from support import EXAMPLE1_OPTIMUM, SAMPLES

import suls
from suls import limits
from suls.methods.settings import DECLARED, Settings
from suls.paper.decomposed import LotSizing


def trajectory(result):
    return [entry._replace(seconds=0) for entry in result.history], result.upper_bound


AS_RUN = {
    "scenarios_per_iteration": 2,
    "level_stall_rule": "together",
    "lagrangian_step_rule": "doubled",
    "bit_duals": "clipped",
    "trees_at_level_one": True,
}


@pytest.mark.parametrize("more", [{}, AS_RUN])
@pytest.mark.parametrize("pause", [1, 7, 14, 30])
def test_a_resumed_run_continues_as_if_it_had_not_stopped(tmp_path, pause, more):
    instance, path = suls.generate(6, 3, seed=5), tmp_path / "run"
    options = {"seed": 4, "level_stall_iterations": 2, "lagrangian_every": 3} | more
    whole = suls.solve(instance, "extSDDiP-I/II-2", max_iterations=40, **options)
    suls.solve(instance, "extSDDiP-I/II-2", max_iterations=pause, save=path, **options)
    assert whole.history[29].phase == 2
    assert trajectory(suls.solve(instance, resume=path, max_iterations=40)) == trajectory(whole)


def other_than_the_default(declared):
    default = getattr(Settings(), declared.name)
    if declared.choices:
        return next(choice for choice in declared.choices if choice != default)
    if declared.type is bool:
        return not default
    return 600 if default is None else default + 2 if isinstance(default, int) else default + 0.25


def test_every_setting_comes_back_unless_it_is_given_again(example1, tmp_path, monkeypatch):
    given = {name: other_than_the_default(declared) for name, declared in DECLARED.items()}
    given |= {"engine": "dp", "solver": "highs"}  # The next test has the other engine.

    def press_ctrl_c(iteration):
        signal.raise_signal(signal.SIGINT)

    suls.solve(example1, "SDDiP", save=tmp_path / "run", progress=press_ctrl_c, **given)
    seen = []
    monkeypatch.setattr(LotSizing, "load_code", lambda problem: seen.append(problem.settings))
    suls.solve(example1, resume=tmp_path / "run")
    suls.solve(example1, resume=tmp_path / "run", scenarios=7)
    assert seen == [Settings(**given), Settings(**given | {"scenarios": 7})]


def test_a_resumed_run_is_counted_and_sampled_as_the_unbroken_one(tmp_path):
    instance, path = suls.generate(6, 3, seed=5), tmp_path / "run"
    options = {"count_iterations_from": 1, "scenarios": 50, "enumerate_up_to": 0}
    options |= {"upper_bound_sample": "batches"}
    whole = suls.solve(instance, "extSDDiP-II-0", max_iterations=12, **options)
    suls.solve(instance, "extSDDiP-II-0", max_iterations=5, save=path, **options)
    assert trajectory(suls.solve(instance, resume=path, max_iterations=12)) == trajectory(whole)


def test_the_milp_engine_resumes(example1, tmp_path):
    path, options = tmp_path / "run", {"method": "extSDDiP-I-1", "engine": "milp"}
    suls.solve(example1, max_iterations=5, save=path, **options)
    resumed, whole = suls.solve(example1, resume=path), suls.solve(example1, **options)
    assert (resumed.engine, resumed.iterations) == ("milp", whole.iterations)
    assert resumed.lower_bound == pytest.approx(whole.lower_bound)


@pytest.fixture
def saved(example1, tmp_path):
    suls.solve(example1, "SDDiP-1", max_iterations=3, save=tmp_path / "run")
    return tmp_path / "run"


def test_another_instance_or_method_is_refused(example1, plan, saved):
    for other in (plan, replace(example1, initial_stock=1)):
        with pytest.raises(suls.InputError, match="saved for another instance"):
            suls.solve(other, resume=saved)
    with pytest.raises(suls.InputError, match="saved with method SDDiP-1"):
        suls.solve(example1, "SDDiP", resume=saved)
    with pytest.raises(suls.InputError, match="saved with seed 0"):
        suls.solve(example1, resume=saved, seed=1)


def test_damage_is_named(example1, saved):
    saved.write_bytes(saved.read_bytes()[:-200])
    with pytest.raises(suls.InputError, match="run: is damaged"):
        suls.solve(example1, resume=saved)


def test_the_file_is_versioned_and_holds_no_pickle(example1, saved):
    assert all(name.endswith(".npy") for name in zipfile.ZipFile(saved).namelist())
    arrays = dict(np.load(saved, allow_pickle=False))
    header = json.loads(arrays["header"].tobytes()) | {"version": 99}
    with saved.open("wb") as stream:
        np.savez(stream, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), "u1")})
    with pytest.raises(suls.InputError, match="version 99; it needs a newer suls"):
        suls.solve(example1, resume=saved)


def test_a_run_saved_in_version_1_opens_whole(example1):
    path = SAMPLES / "saved_run_v1.npz"
    opened = suls.solve(example1, resume=path, max_iterations=1)
    assert (opened.method, opened.iterations, opened.history[-1].phase) == (
        "extSDDiP-I/II-2",
        60,
        2,
    )
    finished = suls.solve(example1, resume=path)
    assert finished.history[:60] == opened.history
    assert finished.lower_bound == pytest.approx(EXAMPLE1_OPTIMUM)


def test_a_run_saved_in_the_middle_of_the_authors_stream_keeps_opening(example1):
    options = {"training_stream": "glibc", "separation": "in_turn", "tree_distances": "whole"}
    whole = suls.solve(example1, "extSDDiP-I/II-2", G=1, seed=1, max_iterations=20, **options)
    resumed = suls.solve(example1, resume=SAMPLES / "saved_run_v1_glibc.npz", max_iterations=20)
    bounds = [[entry.lower_bound for entry in run.history] for run in (resumed, whole)]
    assert bounds[0] == pytest.approx(bounds[1])


def test_a_run_saved_by_release_0_1_resumes_as_it_would_have(example1):
    """The figures are those that release 0.1.0 gave on resuming this file."""
    path = SAMPLES / "saved_run_v1_phase_one.npz"
    result = suls.solve(example1, resume=path, max_iterations=30)
    assert [e[2:4] for e in result.history] == [(1, 0)] * 8 + [(1, 1)] * 8 + [(2, 1)] * 14
    bounds = [result.history[index].lower_bound for index in (15, 16, 17, 29)]
    assert bounds == pytest.approx([4335.643, 4336.626, 4344.040, 4404.530], abs=1e-3)
    assert (result.iterations, result.inequalities) == (30, 7)
    for name, value in AS_RUN.items():
        with pytest.raises(suls.InputError, match=f"was saved with {name}"):
            suls.solve(example1, resume=path, **{name: value})


def test_a_run_in_large_units_resumes_whether_it_was_saved_scaled_or_not(tmp_path):
    instance = suls.generate(4, 3, max_demand=20_000, setup_ratio=40_000, seed=1)
    options = {"level_stall_iterations": 1, "level_stall_gain": 0.1}
    whole = suls.solve(instance, "extSDDiP-I-2", **options)
    suls.solve(instance, "extSDDiP-I-2", max_iterations=5, save=tmp_path / "run", **options)
    assert trajectory(suls.solve(instance, resume=tmp_path / "run")) == trajectory(whole)
    earlier = suls.solve(instance, resume=SAMPLES / "saved_run_v1_unscaled.npz")
    assert earlier.history[4].inequalities > 0
    assert (earlier.iterations, earlier.inequalities) == (whole.iterations, whole.inequalities)
    assert earlier.lower_bound == pytest.approx(whole.lower_bound)


def test_false_cuts_saved_by_release_0_1_open_but_prove_nothing(tmp_path):
    instance = suls.read_instance(SAMPLES / "scales/large_costs.csv")
    for path in (SAMPLES / "saved_run_v1_false_cuts.npz", tmp_path / "again"):
        result = suls.solve(instance, resume=path, save=tmp_path / "again")
        assert result.history[-1].lower_bound > suls.solve(instance).lower_bound
        assert (result.lower_bound, result.certified_gap) == (None, None)
        assert "start anew" in result.detail


@pytest.fixture
def dear_production():
    """The instance of the two samples with ReLU cuts that release 0.3.0 made on the milp engine."""
    return suls.generate(4, 2, periods=3, production_ratio=40, setup_ratio=2000, seed=1)


def test_a_false_relu_cut_saved_at_a_time_limit_proves_nothing(tmp_path, dear_production):
    for path in (SAMPLES / "saved_run_v1_false_relu.npz", tmp_path / "again"):
        result = suls.solve(dear_production, resume=path, save=tmp_path / "again", max_iterations=8)
        assert result.history[-1].lower_bound > suls.solve(dear_production).lower_bound
        assert (result.lower_bound, result.certified_gap) == (None, None)
        assert "start anew" in result.detail


def test_sound_relu_cuts_of_the_same_release_keep_their_bound(dear_production):
    """The figure is the one that release 0.3.0 gave on resuming this file."""
    path = SAMPLES / "saved_run_v1_milp_relu.npz"
    result = suls.solve(dear_production, resume=path, max_iterations=5)
    assert result.lower_bound == pytest.approx(29598.803)


def test_only_earlier_relu_cuts_need_room_for_a_check(tmp_path, monkeypatch, dear_production):
    path = SAMPLES / "saved_run_v1_milp_relu.npz"
    checked = suls.solve(dear_production, resume=path, save=tmp_path / "again", max_iterations=3)
    monkeypatch.setattr(limits, "STORED_VALUES", 100)
    earlier, again = (
        suls.solve(dear_production, resume=saved, max_iterations=3)
        for saved in (path, tmp_path / "again")
    )
    assert (earlier.lower_bound, again.lower_bound) == (None, checked.lower_bound)
    assert again.lower_bound > 0
