"""The recursion's range of levels holds an optimal plan."""

import pytest
from hypothesis import given, settings
from planning_files import planning_files
from support import SAMPLES

from suls import InputError
from suls.planning import recursion
from suls.planning.horizon import make_horizon
from suls.planning.reach import Reach

BUSY_BRANCHES = ("before", "tree", "max_stock")


@pytest.mark.parametrize("shortage", [[], ["--backlog-cost", 10]])
def test_a_busy_branch_gets_more_than_the_slow_one_could_store(command, shortage):
    terms = ["--setup-cost", 100, "--holding-cost", 1, "--decide", "before", "--max-stock", 20]
    printed = command("solve", SAMPLES / "branches_far_apart.csv", *terms, *shortage)
    # One lot of 20, which the slow branch half keeps for a period, and a second on the busy one.
    assert f"{100 + 10 / 2 + 100 / 2:.2f}  (proven optimal)" in printed.out


def far_wider(horizon):
    """Levels that rest on no argument: each period may add twice all the amounts in the file."""
    amounts = sum(
        max(
            state.law.demand[-1] + sum(v for v in sizes(state) if v < float("inf"))
            for state in period.states
        )
        for period in horizon.periods
    )
    room, low, high, found = 2 * amounts, -2 * amounts, horizon.initial_stock + 2 * amounts, []
    for period in horizon.periods:
        lowest, highest = min(low - period.most_outflow, 0), high + room - period.least_outflow
        found.append(Reach(low, high, room, lowest, highest, high + room))
        low, high = lowest, highest
    return found


def sizes(state):
    return state.capacity, state.min_production, state.max_stock, state.min_stock, state.receipts


@pytest.mark.parametrize("always", [(), BUSY_BRANCHES])
def test_far_wider_levels_give_the_same_optimum(tmp_path, monkeypatch, always):
    @settings(max_examples=4 * settings.default.max_examples)
    @given(planning_files(always=always, size=3))
    def check(file):
        try:
            horizon = make_horizon(file.read(tmp_path)).in_whole_units()
            optimum = recursion.solve_backwards(horizon)[0]
        except InputError:  # No finite optimum, or a law that no plan can meet.
            return
        with monkeypatch.context() as patch:
            patch.setattr(recursion, "reaches", far_wider)
            assert recursion.solve_backwards(horizon)[0] == pytest.approx(optimum, abs=1e-6)

    check()
