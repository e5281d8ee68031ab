import subprocess
from contextlib import suppress

import psutil
import pytest
from support import EXAMPLE1_OPTIMUM, SULS, wait_until

import suls


def test_rounds_of_inequalities_are_counted_and_keep_the_optimum(example1):
    plain, cut = (suls.solve(example1, "extensive", root_rounds=rounds) for rounds in (0, 5))
    assert plain.inequalities == 0 < cut.inequalities
    for result in (plain, cut):
        assert [result.lower_bound, result.policy_cost] == pytest.approx([EXAMPLE1_OPTIMUM] * 2)
        assert result.policy.expected_cost() == pytest.approx(EXAMPLE1_OPTIMUM)


def test_a_tree_that_cannot_fit_is_a_result():
    result = suls.solve(suls.generate(20, 3), "extensive")
    assert (result.stop_reason, result.gap, result.lower_bound) == ("too_large", None, None)
    assert "1,743,392,200 nodes" in result.detail


def test_with_no_bound_in_time_the_gap_is_100():
    result = suls.solve(suls.generate(12, 3), "extensive", time_limit=0.3)
    assert (result.stop_reason, result.gap, result.lower_bound) == ("time_limit", 100, None)
    assert not psutil.Process().children()


def test_running_out_of_memory_keeps_the_bounds_reached(monkeypatch):
    from suls.methods.extensive import supervisor

    instance, relay, seen = suls.generate(4, 20), supervisor.pickle.load, {}
    usage = psutil.Process().memory_info()

    def listen(stream):
        seen.update(message := relay(stream))
        return message

    # The solver's memory seems to soar once it has reported a bound.
    monkeypatch.setattr(supervisor.pickle, "load", listen)
    monkeypatch.setattr(
        psutil.Process, "memory_info", lambda _: usage._replace(rss=1e15 * ("lower_bound" in seen))
    )
    result = suls.solve(instance, "extensive")
    assert result.stop_reason == "out_of_memory"
    assert 0 < result.lower_bound <= suls.solve(instance).lower_bound <= result.policy_cost


def test_the_memory_limit_is_enforced():
    result = suls.solve(suls.generate(4, 20), "extensive", memory_gb=0.04)
    assert (result.stop_reason, result.detail) == ("out_of_memory", "0.04 GB were not enough")


def test_the_solver_does_not_outlive_a_killed_parent(tmp_path):
    suls.write_instance(suls.generate(5, 10), tmp_path / "hard.csv")
    with subprocess.Popen([*SULS, "solve", tmp_path / "hard.csv", "-m", "extensive"]) as parent:
        wait_until(psutil.Process(parent.pid).children)
        (child,) = psutil.Process(parent.pid).children()
        wait_until(lambda: child.cpu_times().user > 1.5)
        parent.kill()

    def is_gone():
        with suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(is_gone, seconds=15)
