"""A warm model gives what enumeration gives, whatever it held before."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from suls.clock import Clock
from suls.milp import highs, warm
from suls.milp.milp import Milp
from suls.milp.solvers import NoOptimum, Tolerances
from suls.milp.variants import Variants, VariedLp
from suls.milp.warm import WarmModel


def as_milp(cost, upper, matrix, least, most):
    milp = Milp(constant=7.0).with_columns(cost, 0.0, upper, True)
    return milp.with_matrix(matrix, least, most)


def by_enumeration(cost, upper, matrix, least, most):
    points = np.array(list(product(*(range(int(top) + 1) for top in upper))))
    levels = points @ matrix.T
    return 7 + (points @ cost)[((least <= levels) & (levels <= most)).all(axis=1)].min(
        initial=np.inf
    )


@pytest.mark.parametrize("most_integers", [0, 200])
def test_after_any_edit(solver, monkeypatch, most_integers):
    monkeypatch.setattr(warm, "MOST_INTEGERS", most_integers)
    rng, model = np.random.default_rng(0), WarmModel(solver, Tolerances(0.0))
    cost, upper = rng.normal(size=5), rng.integers(1, 4, 5).astype(float)
    matrix = rng.integers(-3, 4, (8, 5)).astype(float)
    least, most = np.full(8, -6.0), np.full(8, 9.0)
    for _ in range(80):
        row, column = rng.integers([8, 5])
        cost[column], upper[column] = rng.normal(), rng.integers(0, 4)
        matrix[rng.integers(8), column] = rng.integers(-3, 4)
        sides = [(-np.inf, 4), (-3, np.inf), (-5, 6), (-np.inf, np.inf), (1, 1), (-1e12, 5)]
        least[row], most[row] = sides[rng.integers(len(sides))]
        rows, columns = rng.integers([5, 4], [9, 6])
        parts = cost[:columns], upper[:columns], matrix[:rows, :columns], least[:rows], most[:rows]
        if (optimum := by_enumeration(*parts)) == np.inf:
            with pytest.raises(NoOptimum):
                model.solve(as_milp(*parts))
        else:
            assert model.solve(as_milp(*parts)).bound == pytest.approx(optimum)


def purchase(price, demand, share, capacity):
    """After a stock, in column 0, x and then y at a price of 9 make up the demand."""
    milp = Milp(constant=price).with_columns([0, price, 9], 0.0, [99, capacity, np.inf])
    return milp.with_matrix(np.array([[1, share, 1.0]]), demand)


def test_variants_in_any_order(solver):
    data = [(1, 10, 1, 20), (2, 30, 1, 5), (1, 12, 0.5, 50), (3, 2, 1, 20)]
    milps, model = [purchase(*one) for one in data], WarmModel(solver, Tolerances(0.0))
    varied = VariedLp(milps[0], Variants(milps))
    values, slopes = [7, 2 + 10 + 9 * 21, 17, 3], [-1, -9, -2, 0]
    for order in ([0, 1, 2, 3], [3, 1], [2], [1, 0, 2]):
        found = model.solve_variants(varied, order, np.array([4.0]), False, Clock())
        assert [one.bound for one in found] == pytest.approx([values[k] for k in order])
        assert [one.reduced_costs[0] for one in found] == pytest.approx([slopes[k] for k in order])
        assert model.solve(milps[0].entered_with(np.array([1.0]))).bound == pytest.approx(10)


def test_only_what_changes_is_sent(monkeypatch):
    milp, model, sent = purchase(1, 10, 1, 20), WarmModel("highs", Tolerances(0.0)), []
    model.solve(milp)
    for name in ("load", "extend", "set_costs", "set_bounds", "set_sides", "set_entries"):
        method = getattr(highs.Backend, name)
        spy = lambda *given, name=name, method=method: sent.append(name) or method(*given)  # noqa: E731
        monkeypatch.setattr(highs.Backend, name, spy)
    model.solve(entered := milp.entered_with(np.array([3.0])))
    model.solve(cut := entered.with_matrix(np.array([[0, 0, 1.0]]), 2.0))
    assert model.solve(replace(cut, least=np.array([15.0, 2]))).bound == 1 + 10 + 18
    assert sent == ["set_bounds", "extend", "set_sides"]


def test_a_second_attempt_gets_only_the_time_that_is_left(monkeypatch):
    now, limits = [0.0], []

    def failing(model, time_limit):
        limits.append(time_limit)
        now[0] += 6
        raise NoOptimum

    monkeypatch.setattr("suls.clock.time", type("Time", (), {"perf_counter": lambda: now[0]}))
    monkeypatch.setattr(highs, "run", failing)
    with pytest.raises(NoOptimum):
        WarmModel("highs", Tolerances(0.0)).solve(purchase(1, 10, 1, 20), 10)
    assert limits == [10, 4]


def test_a_clock_that_leaves_no_plan_is_no_failure(solver):
    weights = np.random.default_rng(0).integers(1, 100, (7, 60)).astype(float)
    halves = weights.sum(axis=1) // 2
    milp = Milp().with_columns(np.ones(60), 0.0, 1.0, True).with_matrix(weights, halves, halves)
    found = WarmModel(solver, Tolerances(0.0)).solve(milp, 0.05)
    assert (found.point, found.is_optimal) == (None, False)
