import subprocess
from contextlib import suppress

import psutil
import pytest
from hypothesis import given
from support import EXAMPLE1_OPTIMUM, SULS, wait_until
from truth import instances

import suls
from suls.paper.extensive.prices import first_bound
from suls.paper.grid import make_grid
from suls.paper.subtree import expand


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


@pytest.mark.parametrize("limit", [{"time_limit": 0.01}, {"memory_gb": 0.04}])
def test_a_run_that_starts_ends_with_a_plan_and_a_bound(limit):
    instance = suls.generate(4, 20)
    result = suls.solve(instance, "extensive", **limit)
    optimum = suls.solve(instance).lower_bound
    assert result.stop_reason in ("time_limit", "out_of_memory")
    assert optimum / 3 < result.lower_bound < optimum < result.policy_cost
    assert result.policy.expected_cost() == pytest.approx(result.policy_cost)
    assert not psutil.Process().children()


@given(instances())
def test_the_first_bound_is_below_the_optimum(instance):
    grid = make_grid(instance)
    tree = expand(grid, range(len(grid.stages)), 0)
    assert first_bound(tree, grid.initial_stock) <= suls.solve(instance).lower_bound + 1e-7


def test_running_out_of_memory_keeps_the_bounds_reached(monkeypatch):
    from suls.extensive import supervisor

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
