"""Both methods and their policies against an oracle that shares no code with them."""

import math
from dataclasses import replace

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from planning_files import planning_files
from truth import extensive_here

import suls
from suls.instance.terms import OPTIONAL_NAMES, PAPER_NAMES
from suls.planning import exact as planning_terms
from suls.planning import horizon, program

METHODS = {"exact": suls.solve, "extensive": lambda instance: extensive_here(instance, mip_gap=0)}


@settings(max_examples=12 * settings.default.max_examples)
@given(planning_files())
def test_the_optimum_and_the_policy_are_the_oracles(tmp_path, file):
    instance, optimum = file.read(tmp_path), file.optimum()
    for solve in METHODS.values():
        assert_agrees(solve, file, instance, optimum)


@settings(max_examples=6 * settings.default.max_examples)
@given(planning_files(always=("before", "tree", "max_stock")))
def test_deciding_first_on_branches_that_differ_is_the_oracles(tmp_path, file):
    assert_agrees(suls.solve, file, file.read(tmp_path), file.optimum())


def assert_agrees(solve, file, instance, optimum):
    try:
        result = solve(instance)
    except suls.InputError as error:
        refusal = str(error)
    else:
        assert result.stop_reason == "optimal" or abs(optimum) < 1e-6
        figures = [result.lower_bound, result.policy_cost, file.cost_of(result.policy)]
        assert figures == pytest.approx([optimum] * 3, rel=1e-6, abs=1e-5)
        return
    if "no finite optimum" in refusal:
        assert math.isinf(optimum)
    elif "no upper limit" not in refusal:  # The oracle's laws have their tails cut off.
        assert (refusal[:14], optimum) == ("no plan exists", math.inf)


@settings(max_examples=6 * settings.default.max_examples)
@given(planning_files())
def test_the_shortage_is_that_of_the_scenarios(tmp_path, file):
    try:
        policy = suls.solve(file.read(tmp_path)).policy
    except suls.InputError:
        return
    if service := policy.service():
        expected = 0.0
        for chance, words, _ in oracle.scenarios(file.rows, file.flags):
            trace = policy.trace(policy.locate(words)[None])
            expected += chance * np.sum(trace.get("shortage", 0))
        assert service.expected_shortage == pytest.approx(expected, abs=1e-7)


@settings(max_examples=6 * settings.default.max_examples)
@given(planning_files(laws=False))
def test_the_table_of_rules_is_the_policy(tmp_path, file):
    instance = file.read(tmp_path)
    try:
        policy = suls.solve(instance).policy
    except suls.InputError:
        return
    lines = list(policy.rule_lines())
    for _, words, steps in oracle.scenarios(file.rows, file.flags):
        trace = policy.trace(policy.locate(words)[None])
        stocks = [instance.initial_stock, *trace["stock"][0]]
        for (row, _), stock, made in zip(steps, stocks, trace["production"][0], strict=False):
            names = [row["realization"], f"{row['realization']} after {row['parent']}"]
            if instance.decide == "before":
                names = ["", f"after {row['parent']}"]
            (line,) = (
                line
                for line in lines
                if (line.stage, line.period) == (row["stage"], row["period"])
                and line.realization in names
                and line.stock_from <= stock <= line.stock_to
            )
            assert np.nan_to_num(line.produce_up_to - stock) + np.nan_to_num(line.produce) == made


@settings(max_examples=4 * settings.default.max_examples)
@given(planning_files())
def test_what_is_written_reads_back(tmp_path, file):
    instance = file.read(tmp_path)
    suls.write_instance(instance, tmp_path / "out.csv")
    assert suls.read_instance(tmp_path / "out.csv").fingerprint() == instance.fingerprint()


def test_the_oracle_knows_every_term():
    assert {*PAPER_NAMES, *OPTIONAL_NAMES} <= oracle.TERMS


@pytest.mark.parametrize(("model", "method"), [(horizon, "exact"), (program, "extensive")])
def test_a_term_that_a_model_does_not_handle_is_an_error(monkeypatch, model, method):
    monkeypatch.setattr(model, "HANDLED", model.HANDLED - {"max_stock"})
    with pytest.raises(suls.InputError, match="does not handle max_stock"):
        METHODS[method](suls.Instance([suls.Stage(1, 1, 1, 1, max_stock=5)]))


def test_an_optimum_that_its_policy_does_not_reach_is_not_proven(monkeypatch, command):
    solve = planning_terms.solve_backwards
    monkeypatch.setattr(planning_terms, "solve_backwards", lambda *a: (10.0, solve(*a)[1]))
    costs = ["--setup-cost", 120, "--holding-cost", 1.5, "--capacity", 500]
    printed = command("solve", "examples/forecast.csv", *costs, status=3)
    assert "465.00  (exact, for the plan found)" in printed.out
    assert "proven" not in printed.out
    assert "the recursion gave 10, but its policy costs 465" in printed.err


def test_rounding_above_an_optimum_of_0_is_no_contradiction():
    free_to_lose = suls.Stage(0.1, 18, 6, 2, lost_sale_cost=0)
    result = METHODS["extensive"](suls.Instance([free_to_lose], distribution="poisson"))
    # The rarest demands have chances near 1e-16, which no solver can tell from 0.
    assert 0 <= result.lower_bound <= result.policy_cost < 1e-12
    assert result.stop_reason == "optimal"


def test_a_newsvendor_orders_its_critical_fractile():
    stage = suls.Stage(100, 0, 0, 1, demand_sd=20, lost_sale_cost=9)
    result = suls.solve(suls.Instance([stage], decide="before"))
    fractile = 1.2815516  # Of the standard normal law, at 9 / (9 + 1).
    assert result.policy.produce_now() == [round(100 + 20 * fractile)]
    density = math.exp(-(fractile**2) / 2) / math.sqrt(2 * math.pi)
    assert result.policy_cost == pytest.approx(10 * 20 * density, rel=1e-3)


def test_the_cost_of_a_function():
    stage = suls.Stage([1, 3], 5, 1, 1, backlog_cost=4)
    instance = suls.Instance([stage], decide="before")
    assert suls.expected_cost(instance, lambda *_: 2) == 5 + 2 + (1 + 4) / 2
    limited = replace(instance, stages=[replace(stage, capacity=1)])
    with pytest.raises(suls.InputError, match="producing 2 is not feasible in stage 1"):
        suls.expected_cost(limited, lambda *_: 2)


@pytest.mark.parametrize(
    ("terms", "whole", "message"),
    [
        ({"capacity": 4}, {}, "in period 2 demand is short by 2"),
        ({"min_production": 9, "max_stock": 1}, {}, "period 1 .* passes max_stock by 3"),
        ({}, {"final_value": 5}, "no finite optimum: each unit made in period 1 .* earns 1 more"),
        ({"demand_sd": 1}, {"decide": "before"}, "no upper limit, so in period 1"),
        ({"backlog_cost": 1, "lost_sale_cost": 1}, {}, "owed or lost"),
        ({"overtime_cost": 1}, {}, "there is no capacity"),
    ],
)
def test_a_problem_without_an_answer_is_named(terms, whole, message):
    demands = (5, 5) if "max_stock" in terms else (4, 6)
    stages = [suls.Stage(demand, 10, 2, 1, **terms) for demand in demands]
    with pytest.raises(suls.InputError, match=message):
        suls.solve(suls.Instance(stages, **whole))
