"""Plans that are large, rounded or off the grid, and what is said where there is none."""

import json
import math
import random
import re
import shlex

import oracle
import pytest
from hypothesis import assume, given, settings
from planning_files import planning_files
from support import EXAMPLES

import suls
from suls.instance.reorder import reorder_rules
from suls.planning.horizon import make_horizon
from suls.planning.reach import reaches


def forecast(demands, setup_cost=100, initial_stock=0, **terms):
    stages = [suls.Stage(demand, setup_cost, 0, 1, **terms) for demand in demands]
    return suls.Instance(stages, initial_stock)


def test_a_state_that_parents_share_has_a_rule_after_each():
    stages = [
        suls.Stage(10, 50, 0, 1),
        suls.Stage([10, 30, 20], 50, 0, 1, names="ABC"),
        suls.Stage([20, 20, 45], 50, 0, 1, names="xxx", parent="ABC"),
    ]
    rules = reorder_rules(suls.solve(suls.Instance(stages)).policy)
    levels = {rule["realization"]: rule["S"] for rule in rules if rule["stage"] == 3}
    assert levels == {"x after A": 20, "x after B": 20, "x after C": 45}


@settings(max_examples=8 * settings.default.max_examples)
@given(planning_files(laws=False))
def test_a_rounded_plan_keeps_the_true_limits(tmp_path, file):
    try:
        policy = suls.solve(suls.coarsen(file.read(tmp_path), 2 * file.unit)).policy
    except suls.InputError:
        assume(False)
    assert file.optimum() - 1e-6 <= file.cost_of(policy) < math.inf


def test_a_unit_too_coarse_for_max_stock_is_refused():
    with pytest.raises(suls.InputError, match=r"18 units over by stage 2, .* its max_stock"):
        suls.coarsen(forecast([1, 1, 1, 1], max_stock=10), 10)
    rounded = suls.coarsen(forecast([1, 1, 1, 1], max_stock=50), 10)
    assert [stage.max_stock.item() for stage in rounded.stages] == [40, 30, 20, 10]


@pytest.mark.parametrize(
    ("lines", "flags"),
    [
        (["90000000", "80000000"], ["--distribution", "poisson"]),
        (["900000", "800000"], ["--demand-sd", 70000, "--stock-unit", 1]),
        (["4000000.5", "3000000"] * 3, ["--backlog-cost", 9]),
    ],
)
def test_the_unit_that_a_refusal_suggests_solves_it(command, tmp_path, lines, flags):
    (tmp_path / "big.csv").write_text("\n".join(["demand", *lines]))
    arguments = ["solve", "big.csv", "--setup-cost", 100, "--holding-cost", 1, *flags]
    arguments += ["--method", "exact"]
    (unit,) = re.findall(r"--stock-unit (\d+)", command(*arguments, status=2).err)
    arguments = shlex.split(" ".join(map(str, arguments)).replace("--stock-unit 1", ""))
    answer = json.loads(command(*arguments, "--stock-unit", unit, "--json").out)
    assert answer["policy_cost"] > 0


def test_a_refusal_suggests_nothing_that_the_instance_cannot_take():
    stages = [suls.Stage(1, 1, 1, 1), *[suls.Stage([1e6 + 0.001, 2], 1, 1, 1, capacity=3e6)] * 30]
    with pytest.raises(suls.LimitError) as refusal:
        suls.solve(suls.Instance(stages))
    assert "--stock-unit" in str(refusal.value)
    assert "extensive" not in str(refusal.value)


def test_a_year_of_days_takes_only_the_stocks_that_can_occur():
    dice = random.Random(1)
    demands = [dice.randint(15, 25) for _ in range(365)]
    small = forecast(demands, setup_cost=50, capacity=30, max_stock=50)
    assert max(reach.highest_end for reach in reaches(make_horizon(small))) == 50
    # With demands of 1,501 to 2,501, all that is still to come would pass the limit on levels.
    large = forecast([100 * d + 1 for d in demands], 5000, capacity=3000, max_stock=5000)
    assert suls.solve(large).stop_reason == "optimal"
    unlimited = forecast(demands, setup_cost=50, capacity=26)
    assert reaches(make_horizon(unlimited))[9].highest_end <= 26 * 11


@pytest.mark.parametrize(("capacity", "cost"), [(None, 138870.47), (40000, 158432.16)])
def test_a_large_normal_demand(capacity, cost):
    terms = {"backlog_cost": 10, "capacity": capacity}
    stages = [suls.Stage(d, 50000, 0, 1, demand_sd=d / 5, **terms) for d in (30000, 25000, 35000)]
    result = suls.solve(suls.Instance(stages))
    assert (result.stop_reason, round(result.policy_cost, 2)) == ("optimal", cost)


def test_an_initial_stock_off_the_grid_only_doubles_the_levels():
    costs = {"setup_cost": 120, "holding_cost": 1.5, "backlog_cost": 15, "decide": "before"}
    instance = suls.read_instance(
        EXAMPLES / "uncertain_forecast.csv", initial_stock=12.347, **costs
    )
    levels = make_horizon(instance).in_whole_units().levels
    assert levels.of(levels.between(0, 2000)).tolist() == [0, 347, 1000, 1347, 2000]
    assert suls.solve(instance).policy.produce_now() == [50.653]


def test_the_printed_plan_shows_receipts_and_the_safety_stock(command):
    flags = ["--setup-cost", 120, "--holding-cost", 1.5, "--receipts", 5, "--min-stock", 10]
    printed = command("solve", "examples/forecast.csv", *flags).out
    terms = {"setup_cost": 120, "production_cost": 0, "holding_cost": 1.5, "receipts": 5}
    terms |= {"min_stock": 10, "realization": "a", "period": 1, "probability": 1}
    demands = enumerate([40, 15, 70, 25, 55, 30], start=1)
    optimum = oracle.optimum([terms | {"stage": n, "demand": d} for n, d in demands], {})
    assert f"{optimum:.2f}  (proven optimal)" in printed
    assert re.search(r"period +demand +min_stock +receipts .*\n +Jan +40 +10 +5 ", printed)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"min_stock": 3, "capacity": 6}, "period 1 the stock falls below min_stock by 1; raise"),
        ({"min_stock": 3, "capacity": 6, "backlog_cost": 1}, "do with less min_stock there$"),
        ({"receipts": 9, "max_stock": 6}, "period 2 .* passes max_stock by 2; raise max_stock$"),
        ({"min_stock": 8, "max_stock": 6}, "period 1 .* min_stock by 2, or else .* max_stock by 2"),
        ({"capacity": 3}, "short by 1; raise the capacity, or else allow a shortage"),
    ],
)
@pytest.mark.parametrize("method", ["exact", "extensive"])
def test_where_the_terms_leave_no_plan_the_period_is_named(terms, message, method):
    with pytest.raises(suls.InputError, match=message):
        suls.solve(forecast([4, 6], **terms), method)


def test_deciding_first_a_final_value_fills_the_store_for_the_least_demand():
    stage = suls.Stage([1, 5], 0, 1, 0, max_stock=30)
    result = suls.solve(suls.Instance([stage], final_value=2, decide="before"))
    assert (result.policy.produce_now(), result.policy_cost) == ([31], 31 - 2 * (30 + 26) / 2)
