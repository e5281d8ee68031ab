"""A saved run belongs to one model, and outlives the process that made it."""

import runpy
import signal

import pytest
from published_models import overtime
from support import EXAMPLES, SAMPLES

import suls
from suls.sddip import checkpoint

machine = runpy.run_path(EXAMPLES / "shared_machine.py")


def with_costs_times(factor, model):
    def stage(*arguments):
        return factor * model.stage(*arguments)

    return suls.Model(stage, model.states, model.outcomes, model.probabilities)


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


@pytest.mark.parametrize(("version", "done"), [(1, 12), (2, 19)])
def test_a_stored_run_keeps_opening(version, done):
    model = machine["build"](stages=4, realizations=2)
    path = SAMPLES / f"saved_run_v{version}_model.npz"
    result = suls.solve(model, resume=path, max_iterations=done + 1)
    assert (result.method, result.G, result.iterations) == ("extSDDiP-I/ReLU", 1, done + 1)
    assert result.inequalities > 0
    assert any(len(cuts.relu) for cuts in result.cuts)
    assert result.history[done - 1].lower_bound <= result.lower_bound <= 401.625


@pytest.mark.parametrize(("version", "factor"), [(1, 0.5), (1, 3), (2, 0.5), (2, 2), (2, 3)])
def test_a_run_is_refused_under_other_costs(version, factor):
    model = with_costs_times(factor, machine["build"](stages=4, realizations=2))
    with pytest.raises(suls.InputError, match=r"was saved for (another instance|other costs)"):
        suls.solve(model, resume=SAMPLES / f"saved_run_v{version}_model.npz")


def test_a_run_on_bits_from_release_0_5_keeps_the_bits_of_the_declared_bounds(tmp_path):
    model, path = overtime(most=1000), SAMPLES / "saved_run_v1_model_bits.npz"
    first = suls.solve(model, resume=path, max_iterations=3, save=tmp_path / "run")
    assert first.cuts[0].linear.shape[1] == 2 + 10
    assert suls.solve(model, resume=tmp_path / "run", gap=0).lower_bound == pytest.approx(62_500)


def test_the_fingerprint_tells_models_apart():
    model = overtime()
    others = [with_costs_times(2, model), overtime(0.4), overtime(most=101)]
    others.append(suls.Model(model.stage, {"stock": suls.State(0, 0, 100)}, model.outcomes))
    others.append(suls.Model(model.stage, {"stock": suls.State(1, 0, 100, True)}, model.outcomes))
    same = suls.Model(model.stage, model.states, model.outcomes, [[1], None, [[0.5, 0.5]] * 2])
    found = [suls.solve(one, max_iterations=1).fingerprint for one in (model, same, *others)]
    assert found[0] == found[1]
    assert len(set(found)) == len(found) - 1


def test_sigterm_saves_the_run(tmp_path):
    def terminate(entry):
        assert signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL
        if entry.iteration == 2:
            signal.raise_signal(signal.SIGTERM)

    ended = suls.solve(overtime(), save=tmp_path / "run", progress=terminate)
    assert (ended.stop_reason, ended.iterations) == ("interrupted", 2)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    assert suls.solve(overtime(), resume=tmp_path / "run").history[:2] == ended.history


@pytest.mark.parametrize("within_iterations", [False, True])
@pytest.mark.parametrize("problem", [overtime(), suls.generate(4, 2)])
def test_a_run_that_is_killed_has_saved_on_its_way(
    tmp_path, monkeypatch, problem, within_iterations
):
    def kill(entry):
        if entry.iteration == 3:
            raise SystemExit

    monkeypatch.setattr(checkpoint, "EVERY_WITHIN_ITERATION" if within_iterations else "EVERY", 0)
    with pytest.raises(SystemExit):
        suls.solve(problem, "extSDDiP-I-0", G=1, save=tmp_path / "run", progress=kill)
    assert len(checkpoint.load(tmp_path / "run").header["history"]) == 2
    whole = suls.solve(problem, "extSDDiP-I-0", G=1)
    assert suls.solve(problem, resume=tmp_path / "run").lower_bound == pytest.approx(
        whole.lower_bound
    )
