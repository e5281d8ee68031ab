"""Default answers are accurate enough to be called optimal."""

import math
from pathlib import Path
from statistics import NormalDist

import pytest

import suls
from suls import Instance, Stage


def months(mean, deviation, holding, **more):
    decide = more.pop("decide", "after")
    return Instance([Stage(mean, 100, 0, holding, demand_sd=deviation, **more)] * 3, decide=decide)


@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (months(0.4, 0.01, 1), 101.37),
        (months(2.4, 0.2, 20, backlog_cost=500, decide="before"), 277.66),
    ],
)
def test_small_demands_get_a_finer_unit(instance, optimum):
    result = suls.solve(instance)
    assert result.policy_cost == pytest.approx(optimum, rel=0.005)
    assert suls.expected_cost(instance, result.policy) == pytest.approx(result.policy_cost)


@pytest.mark.parametrize("deviation", [1e-3, 0.07, 0.6, 2, 5, 20, 300, 5e4])
def test_a_newsvendor_on_any_scale_has_the_cost_of_the_formula(deviation):
    day = Stage(7.3 * deviation, 0, 0, 1, demand_sd=deviation, lost_sale_cost=9)
    result = suls.solve(Instance([day], decide="before"))
    formula = 10 * deviation * NormalDist().pdf(NormalDist().inv_cdf(0.9))
    assert result.policy_cost == pytest.approx(formula, rel=0.005)
    assert (result.policy.instance.stock_unit == 1) == (5 <= deviation <= 300)


def test_whole_units_stay_where_they_are_near_enough_or_asked_for(tmp_path):
    assert suls.solve(months(100, 0.5, 0.01)).policy.instance.stock_unit == 1
    suls.write_instance(suls.coarsen(months(0.4, 0.01, 1), 1), tmp_path / "whole.csv")
    assert suls.solve(suls.read_instance(tmp_path / "whole.csv")).policy_cost == 0


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Stage([10, 20], 50, [0, 5], 1), Stage([20, 10], 50, [5, 0], 1)),
        (Stage([10, 10], 50, [0, 5], 1), Stage([10, 10], 50, [5, 0], 1)),
    ],
)
def test_automatic_names_do_not_match_realizations(first, second):
    one, other = (
        Instance([Stage(0, 1000, 0, 0), s, Stage(30, 100, 0, 0)]) for s in (first, second)
    )
    policy = suls.solve(one).policy
    assert math.isclose(suls.expected_cost(other, policy), policy.expected_cost())


@pytest.mark.parametrize("flags", [[], ["-m", "extensive"], ["--capacity", 2000.123]])
def test_a_stock_is_printed_without_rounding_errors(command, flags):
    Path("f.csv").write_text("Month,Demand\nJan,1233.33333333\nFeb,3\nMar,777.123456789\n")
    plan = command("solve", "f.csv", "--setup-cost", 100, "--holding-cost", 1, *flags).out
    assert next(line for line in plan.splitlines() if "Jan  1," in line).split()[3] == "3"
