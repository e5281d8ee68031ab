"""What a run says when a solver fails, errs, or is shared with its caller."""

import json
import signal
import subprocess
import sys

import highspy
import pytest
from support import EXAMPLE1_OPTIMUM, EXAMPLES
from truth import extensive_here, start_run

import suls
from suls.cli.main import main
from suls.clock import Clock
from suls.experiment.gather import bound_fault
from suls.extensive import supervisor
from suls.milp import warm
from suls.milp.warm import WarmModel
from suls.paper.milp import model as milp_model
from suls.sddip import checkpoint

Status = highspy.HighsModelStatus
FAILURES = [Status.kInfeasible, Status.kSolveError, Status.kUnknown, Status.kUnbounded]
MILP = {"method": "extSDDiP-I-1", "engine": "milp", "max_iterations": 6}


@pytest.fixture
def failing(monkeypatch):
    """Has HiGHS report `status` for those of its LPs, or its MILPs, whose number is in `runs`."""

    def inject(runs, status=Status.kInfeasible, integer=False):
        run, true_status, count = highspy.Highs.run, highspy.Highs.getModelStatus, [0]

        def counted(model):
            chosen = (highspy.HighsVarType.kInteger in model.getLp().integrality_) == integer
            count[0] += chosen
            model.fails = chosen and count[0] in runs
            return run(model)

        def reported(model):
            return status if getattr(model, "fails", False) else true_status(model)

        monkeypatch.setattr(warm, "MOST_INTEGERS", 0 if integer else warm.MOST_INTEGERS)
        monkeypatch.setattr(highspy.Highs, "run", counted)
        monkeypatch.setattr(highspy.Highs, "getModelStatus", reported)

    return inject


def onwards(first):
    return range(first, 10**9)


@pytest.mark.parametrize("integer", [False, True])
def test_a_second_attempt_mends_a_single_failure(example1, failing, integer):
    failing((), integer=integer)
    undisturbed = suls.solve(example1, **MILP)
    failing({1, 4}, integer=integer)
    result = suls.solve(example1, **MILP)
    assert result.stop_reason == "iteration_limit"
    assert result.lower_bound == pytest.approx(undisturbed.lower_bound)


@pytest.mark.parametrize("status", FAILURES, ids=lambda status: status.name)
@pytest.mark.parametrize(("engine", "integer", "first"), [("dp", False, 3), ("milp", True, 12)])
def test_a_lasting_failure_stops_the_run_with_the_bounds_that_hold(
    example1, failing, tmp_path, status, engine, integer, first
):
    failing(onwards(first), status, integer)
    result = suls.solve(example1, "extSDDiP-I-1", engine=engine, save=tmp_path / "run")
    assert result.stop_reason == "solver_failure"
    assert result.detail.startswith("HiGHS reported")
    assert 0 < result.lower_bound <= EXAMPLE1_OPTIMUM <= result.policy_cost
    assert result.policy.expected_cost() == result.policy_cost
    assert (tmp_path / "run").exists()


def test_a_failure_on_the_whole_problem_is_not_optimal(example1, failing, capsys):
    failing(onwards(1), integer=True)
    flags = ["-m", "extSDDiP-I-0", "-G", "4", "--engine", "milp"]
    assert main(["solve", str(EXAMPLES / "example1.csv"), *flags]) == 3
    out, err = capsys.readouterr()
    assert "optimal" not in out
    assert "the solver failed" in out
    assert err == "suls: failed: HiGHS reported 'infeasible'\n"


def test_an_exception_in_a_solver_is_a_failure_too(example1, monkeypatch):
    monkeypatch.setattr(warm, "MOST_INTEGERS", 0)
    monkeypatch.setattr(highspy.Highs, "getInfo", lambda _: 1 / 0)
    result = suls.solve(example1, **MILP)
    assert (result.stop_reason, result.lower_bound) == ("solver_failure", 0)
    assert "ZeroDivisionError" in result.detail


@pytest.mark.parametrize("integer", [False, True])
def test_the_extensive_form_gets_a_second_attempt(example1, failing, integer):
    failing({1}, integer=integer)
    assert extensive_here(example1).lower_bound == pytest.approx(EXAMPLE1_OPTIMUM)


def test_and_keeps_no_bound_from_a_search_that_failed(example1, failing):
    failing(onwards(1), integer=True)
    whole = extensive_here(example1, root_rounds=0)
    assert (whole.stop_reason, whole.detail) == (
        "solver_failure",
        "HiGHS reported 'infeasible'",
    )
    assert 0 < whole.lower_bound < 0.9 * EXAMPLE1_OPTIMUM <= whole.policy_cost


def test_a_crash_of_its_process_keeps_the_bounds_reached(monkeypatch):
    relay = supervisor.pickle.load

    def crash_after_a_bound(stream):
        if "lower_bound" in (message := relay(stream)):
            for child in supervisor.psutil.Process().children():
                child.send_signal(signal.SIGTERM)
        return message

    monkeypatch.setattr(supervisor.pickle, "load", crash_after_a_bound)
    result = suls.solve(suls.generate(4, 20), "extensive")
    assert (result.stop_reason, result.detail) == (
        "solver_failure",
        "its process ended with status -15",
    )
    assert 0 < result.lower_bound < result.policy_cost


@pytest.mark.parametrize("options", [{"method": "extensive"}, MILP | {"G": 4}])
def test_optimal_is_said_only_when_the_bounds_meet(options):
    instance = suls.generate(4, 6, seed=2)
    loose = suls.solve(instance, mip_gap=0.5, **options)
    assert (loose.stop_reason, loose.certified_gap > 0.01) == ("solver_tolerance", True)
    assert suls.solve(instance, enumerate_up_to=0, scenarios=9, **options).stop_reason == "optimal"


def test_a_bound_above_the_policys_cost_is_withdrawn_and_reported(monkeypatch, capsys):
    solve = WarmModel.solve

    def overstated(solver, milp, seconds):
        outcome = solve(solver, milp, seconds)
        return outcome._replace(bound=outcome.bound + 900)

    monkeypatch.setattr(WarmModel, "solve", overstated)
    command = ["solve", str(EXAMPLES / "example1.csv"), "-m", "extSDDiP-I-0", "--engine", "milp"]
    assert main([*command, "--json"]) == 3
    answer = json.loads(capsys.readouterr().out)
    assert (answer["lower_bound"], answer["certified_gap"], answer["gap"]) == (None, None, 100)
    assert answer["stop_reason"] == "contradiction"
    assert "exceeded the policy's cost" in bound_fault(answer | {"optimum": EXAMPLE1_OPTIMUM})
    main(command)
    assert "proven" not in capsys.readouterr().out


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_rounding_is_no_contradiction(unit):
    close, far = (suls.Result(lower_bound=b * unit, policy_cost=unit) for b in (1 + 1e-9, 1.001))
    assert (close.lower_bound, close.certified_gap, close.stop_reason) == (unit, 0, "finished")
    assert (far.lower_bound, far.stop_reason) == (None, "contradiction")


def test_the_largest_stock_that_the_bits_can_spell_has_a_slope():
    instance = suls.Instance([suls.Stage(0, 5, 1, 1), *[suls.Stage(0, 5, 1, 2)] * 2], 3)
    result = suls.solve(instance, "SDDiP")
    assert (result.stop_reason, result.lower_bound) == ("optimal", 15)


SHARING = """
import highspy, suls

def own_solve(*_):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 2)
    model.addVar(0, 1)
    assert model.run() == highspy.HighsStatus.kOk

def figures(progress):
    plan = suls.read_instance("plan.csv")
    whole = suls.solve(plan, "extSDDiP-I-1", engine="milp", G=3, progress=progress)
    parts = suls.solve(plan, "extSDDiP-I-1", progress=progress)
    return whole.stop_reason, round(whole.policy_cost, 6), parts.lower_bound, parts.iterations

alone = figures(None)
own_solve()
assert figures(own_solve) == alone, alone
own_solve()
print(*alone[:2])
"""


def test_sharing_a_process_with_a_user_of_two_threads():
    output = subprocess.check_output([sys.executable, "-c", SHARING], cwd=EXAMPLES, text=True)
    assert output == "optimal 5225.5\n"


@pytest.mark.parametrize(
    ("flags", "training", "in_all"), [([], 30, 40), (["--evaluation-time-limit", "7"], 40, 47)]
)
def test_the_time_limit_covers_the_evaluation(
    monkeypatch, tmp_path, capsys, flags, training, in_all
):
    """Each MILP takes one second of a clock that nothing else moves."""
    now, solve = [0], WarmModel.solve

    def slow(solver, *arguments):
        now[0] += 1
        return solve(solver, *arguments)

    monkeypatch.setattr("suls.clock.time", type("Time", (), {"perf_counter": lambda: now[0]}))
    monkeypatch.setattr(WarmModel, "solve", slow)
    suls.write_instance(suls.generate(8, 5), path := tmp_path / "big.csv")
    command = ["solve", str(path), "--engine", "milp", "-m", "extSDDiP-I-1", "--time-limit", "40"]
    main([*command, *flags, "--json", "--simulate", "50", "--save", str(tmp_path / "run")])
    answer = json.loads(capsys.readouterr().out)
    assert (now[0], answer["stop_reason"]) == (in_all, "time_limit")
    assert "evaluation short" in answer["detail"]
    saved = checkpoint.load(tmp_path / "run")
    assert saved.header["history"][-1][1] == training


def test_no_model_is_built_once_time_is_out(example1, monkeypatch):
    monkeypatch.setattr(milp_model, "build", None)
    policy = start_run(example1, "extSDDiP-I-0", 2, engine="milp").engine.policy(Clock(0))
    assert policy.produce_now() == [87]
    assert policy.expected_cost() > EXAMPLE1_OPTIMUM
