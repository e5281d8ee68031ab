import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest
from support import EXAMPLE1_OPTIMUM, EXAMPLES, SULS

import suls

EXAMPLE1 = EXAMPLES / "example1.csv"


def test_json_is_one_object(command):
    answer = json.loads(command("solve", EXAMPLE1, "--json").out)
    bounds = [answer[name] for name in ("lower_bound", "upper_bound", "policy_cost")]
    assert bounds == pytest.approx([EXAMPLE1_OPTIMUM] * 3)
    assert (answer["gap"], answer["stop_reason"], answer["iterations"]) == (0, "optimal", 0)

    out, log = command("solve", EXAMPLE1, "--json", "-m", "extsddip-i/ii-2", "-G", 3)
    assert json.loads(out)["lower_bound"] == pytest.approx(EXAMPLE1_OPTIMUM)
    assert "lower bound" in log


def test_a_stalled_run_is_not_called_optimal_and_keeps_its_figures_apart(command):
    command("generate", "--stages", 8, "--realizations", 5, "--output", "big.csv")
    out = command("solve", "big.csv", "--method", "extSDDiP-I-0").out
    lines = {line[:13].strip(): line for line in out.splitlines()}
    assert "optimal" not in out
    assert "stalled" in lines["Stopped"]
    assert "proven" in lines["Lower bound"]
    assert "exact" in lines["Expected cost"]
    assert "statistical" in lines["Sampled cost"]


def test_using_the_policy(command, tmp_path, plan):
    flags = ["--policy", "p.csv", "--follow", "low,high", "--simulate", 50, "--plot", "run.svg"]
    answer = json.loads(command("solve", "examples/plan.csv", "-m", "SDDiP", "--json", *flags).out)
    assert [period["demand"] for period in answer["plan"]] == [120, 90, 60, 40, 200, 160]
    policy = suls.solve(plan, "SDDiP").policy
    assert answer["simulation"]["mean"] == policy.simulate(50).mean()
    pd.testing.assert_frame_equal(pd.read_csv("p.csv"), policy.table(), check_dtype=False)
    assert "lower bound" in (tmp_path / "run.svg").read_text()


def test_k_scenarios_an_iteration(command, example1):
    flags = ["-m", "SDDiP", "--max-iterations", 4, "--json"]
    bound = json.loads(command("solve", EXAMPLE1, *flags, "-K", 3).out)["lower_bound"]
    one, three = (
        suls.solve(example1, "SDDiP", max_iterations=4, scenarios_per_iteration=k) for k in (1, 3)
    )
    assert bound == three.lower_bound > one.lower_bound


def test_initial_stock_and_a_coarser_unit(command):
    out, note = command("solve", EXAMPLE1, "--initial-stock", 999, "--stock-unit", 50, "--json")
    assert json.loads(out)["produce_now"] == [0]
    assert "rounded up" in note


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--method", "magic"], "unknown method 'magic'"),
        (["--seed", "x"], "invalid int value"),
        (["--max-iteration", "3"], "unrecognized arguments"),
        (["--time-limit", "-1"], "time_limit must be"),
        (["--initial-stock", "-1"], "initial stock must be"),
        (["--solver", "xpress"], "solver must be one of"),
        (["--follow", "1"], "ends before the realization of stage 3"),
        (["--plot", "x.bmp"], "must end in .png"),
        (["--save", "run"], "only a decomposition can be saved"),
        (["--resume", "nothing"], "nothing: cannot be read"),
        (["--plot", "kept.csv/x.png"], "cannot be written"),
        (["-m", "SDDiP", "--save", "kept.csv"], "named twice"),
    ],
)
def test_a_bad_flag_gets_one_message_and_loses_nothing(command, tmp_path, flags, message):
    (tmp_path / "kept.csv").write_text("earlier")
    out, err = command("solve", EXAMPLE1, "--policy", "kept.csv", "--force", *flags, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_ctrl_c_returns_and_saves_the_best_result_so_far(tmp_path):
    instance = suls.generate(12, 10)
    suls.write_instance(instance, tmp_path / "long.csv")
    flags = ["-m", "SDDiP", "--max-iterations", "999999", "--stall-iterations", "999999"]
    with subprocess.Popen(
        [*SULS, "solve", "long.csv", *flags, "--json", "--save", "run"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=60)[0])
    assert answer["stop_reason"] == "interrupted"
    assert 0 < answer["lower_bound"] <= suls.solve(instance).lower_bound <= answer["policy_cost"]
    resumed = suls.solve(instance, resume=tmp_path / "run", max_iterations=1)
    assert resumed.lower_bound == answer["lower_bound"]


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "suls", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout
    assert "numpy" not in done.stderr


def test_examples_keeps_edited_files(command, tmp_path):
    command("examples")
    (tmp_path / "examples/plan.csv").write_text("mine")
    assert "kept  examples/plan.csv" in command("examples").out
    assert (tmp_path / "examples/plan.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("content", "message"), [("a: [", "is not valid YAML"), ("- 1", "must hold lines")]
)
def test_a_malformed_config_file(command, tmp_path, content, message):
    (tmp_path / "c.yaml").write_text(content)
    assert message in command("workflow", "--configfile", "c.yaml", status=2).err


def test_a_label_that_the_terminal_cannot_show_is_escaped(tmp_path):
    (tmp_path / "plan.csv").write_text("period,demand\nNoël,5\n", encoding="utf-8")
    solve = [*SULS, "solve", tmp_path / "plan.csv", "--setup-cost", "9", "--holding-cost", "1"]
    shown = subprocess.check_output(solve, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"No\xebl" in shown
