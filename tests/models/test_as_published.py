"""Models as their papers state them: free states, no shortage variable, profit and risk."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from published_models import no_shortage, order_first, overtime, steering, valley
from support import examples
from whole_trees import NO_PLAN, UNBOUNDED, mixed_model, optimum_of_whole_tree

import suls
from suls import CVaR, InputError, Model, State

FREE = {"within": pyo.NonNegativeReals}
REFUSALS = {NO_PLAN: "has no plan", UNBOUNDED: "is unbounded"}


def answer_to(model, method, **options):
    """The result, or the message that refuses the model."""
    try:
        return suls.solve(model, method, **options)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(examples(16)))
def test_no_bound_passes_the_optimum_of_the_whole_tree(seed, extensive_in_process):
    model, can_be_closed = mixed_model(seed)
    optimum, sign = optimum_of_whole_tree(model), model.sign
    others = ["SDDP", "extSDDiP-I-0", "extSDDiP-ReLU"]
    runs = [(None, 1), (None, 2), ("extensive", None), (others[seed % 3], 1 + seed // 3 % 2)]
    for method, size in runs:
        is_default = method is None
        limit = {"max_iterations": 150 if is_default else 8} if size and not can_be_closed else {}
        result = answer_to(model, method, G=size, **limit)
        if isinstance(result, str):
            is_inexact = not can_be_closed and "only integer states can be" in result
            assert is_inexact or REFUSALS[optimum] in result
            continue
        if optimum == NO_PLAN and not (is_default or can_be_closed):
            assert result.policy_cost is None
            continue
        assert optimum not in REFUSALS
        slack = 1e-6 * abs(optimum)
        assert sign * result.proven_bound <= sign * optimum + slack
        if result.policy_cost is not None:
            assert sign * result.policy_cost >= sign * optimum - slack
            assert result.lower_bound <= result.upper_bound
        if method == "extensive" or (is_default and can_be_closed):
            assert result.certified_gap <= 0.01


@pytest.mark.parametrize("bounds", [{}, {"upper": 1e4}])
def test_an_inventory_model_needs_no_bound_and_survives_an_invented_one(bounds):
    result = suls.solve(order_first(**bounds), max_iterations=60, scenarios=10)
    assert 0.9995 * 143_174.21 <= result.lower_bound <= 143_174.22
    assert all(math.isfinite(entry.lower_bound) for entry in result.history)


def lending(rate):
    """Money can be borrowed without limit and earns 10%, of which the first 500 pay no interest."""

    def stage(b, t, outcome, before, after):
        if t == 0:
            return -0.1 * after["debt"]
        b.charged = pyo.Var(**FREE)
        b.beyond = pyo.Constraint(expr=b.charged >= before["debt"] - outcome)
        return rate * b.charged

    return Model(stage, {"debt": State(0, lower=0)}, [[None], [500, 7e5]])


@pytest.mark.parametrize("method", [None, "SDDP", "extensive"])
def test_a_ray_is_followed_until_a_cut_ends_it(method, extensive_in_process):
    result = suls.solve(lending(rate=0.15), method)
    assert result.lower_bound == pytest.approx(-7e4 + 0.075 * (7e5 - 500))
    with pytest.raises(InputError, match=r"stage 0.* is unbounded.* with after\['debt'\]"):
        suls.solve(lending(rate=0.09), method)


def test_bits_name_the_state_that_has_no_range():
    def stage(b, t, demand, before, after):
        b.rises = pyo.Constraint(expr=after["s"] >= before["s"] + demand)
        return after["s"]

    model = Model(stage, {"s": State(0, integer=True)}, [[1], [1, 2]])
    with pytest.raises(InputError, match="needs a finite range, and the state 's' has none"):
        suls.solve(model, "SDDiP")
    assert suls.solve(model).policy_cost == 3.5


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("method", [None, "SDDiP-ReLU", "extSDDiP-II-0"])
def test_feasibility_cuts_provide_for_a_rare_demand(method, size):
    result = suls.solve(no_shortage(), method, G=1 if method == "SDDiP-ReLU" else size, gap=0)
    assert (result.lower_bound, result.policy_cost) == pytest.approx((82.55, 82.55))


@pytest.mark.parametrize("method", [None, "SDDP", "SDDiP", "extensive"])
def test_a_model_without_a_plan_is_refused(method, extensive_in_process):
    with pytest.raises(InputError, match="the model has no plan that serves every scenario"):
        suls.solve(no_shortage(last_demand=20), method)


def in_pairs(is_integer):
    """The last stage needs an even stock, which no LP can tell. The other state does not matter."""

    def stage(b, t, outcome, before, after):
        if t == 0:
            return -after["stock"] - after["other"]
        b.pairs = pyo.Var(within=pyo.Integers, bounds=(0, 9))
        b.even = pyo.Constraint(expr=before["stock"] == 2 * b.pairs)
        return 0.5 * before["other"]

    return Model(stage, {"stock": State(0, 0, 5, is_integer), "other": State(0, 0, 1)}, [[0], [0]])


def test_only_integer_states_can_be_ruled_out_where_the_lp_has_a_solution(solver):
    assert suls.solve(in_pairs(True), solver=solver).policy_cost == -4.5
    with pytest.raises(InputError, match=r"stage 1.* entered with the state \{'stock': 5\}\. Its"):
        suls.solve(in_pairs(False), solver=solver)


def test_a_simulation_that_meets_a_dead_end_gives_no_upper_bound(monkeypatch):
    monkeypatch.setattr("suls.limits.LISTED_PLANS", 1)
    result = suls.solve(in_pairs(True), "SDDP")
    assert (result.upper_bound, result.policy_cost, result.sample_mean) == (None, None, None)
    assert "dead end: stage 1" in result.detail
    with pytest.raises(InputError, match="dead end: stage 1"):
        result.policy.simulate(5)


def test_feasibility_cuts_are_saved_and_depend_on_no_thread(tmp_path):
    one, two = (suls.solve(no_shortage(), threads=n, save=tmp_path / "run") for n in (1, 2))
    assert [entry[2:] for entry in one.history] == [entry[2:] for entry in two.history]
    assert suls.load_policy(tmp_path / "run", no_shortage()).expected_cost() == two.policy_cost
    resumed = suls.solve(no_shortage(), resume=tmp_path / "run", gap=None, stall_iterations=2)
    assert resumed.lower_bound == pytest.approx(82.55)


@pytest.mark.parametrize(("method", "size"), [(None, 1), (None, 2), ("extensive", None)])
@pytest.mark.parametrize(("risk", "optimum"), [(None, 855), (CVaR(0.66, 0.5), 828.157254)])
def test_a_profit_under_risk(method, size, risk, optimum, solver, extensive_in_process):
    result = suls.solve(valley(risk), method, G=size, gap=0, solver=solver)
    figures = result.lower_bound, result.policy_cost, result.upper_bound
    assert figures == pytest.approx([optimum] * 3)
    assert result.policy.expected_cost() == pytest.approx(optimum)
    assert suls.expected_cost(valley(), result.policy) <= 855 + 1e-6


def test_a_profit_has_the_user_s_signs_everywhere(capsys):
    seen = []
    result = suls.solve(valley(), progress=True, stop=lambda history: seen.append(history[-1]))
    bounds = [entry.upper_bound for entry in result.history]
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-1] == pytest.approx(855)
    assert seen[0] == result.history[0]
    assert capsys.readouterr().err.split()[4:6] == ["upper", "bound"]
    assert "Expected profit  855.00" in str(result)
    assert result.policy.trace(50)["cost"].sum() == pytest.approx(result.policy.simulate(50).sum())
    assert result.policy.simulate(50).min() > 0
    assert result.policy.cost_to_go(0, {0: 200, 1: 200}) == pytest.approx(855)
    assert suls.plot(result).axes[0].get_ylabel() == "expected profit"


def test_cuts_on_bits_take_the_worst_weights():
    plain = overtime()
    model = Model(plain.stage, plain.states, plain.outcomes, risk=[None, CVaR(0.25, 0.4), None])
    result = suls.solve(model, "SDDiP", gap=0)
    assert result.lower_bound == pytest.approx(optimum_of_whole_tree(model))
    assert result.lower_bound > 62_500


def test_no_sample_gives_a_gap_under_risk(monkeypatch):
    monkeypatch.setattr("suls.limits.LISTED_PLANS", 5)
    plain = steering(3)
    model = Model(plain.stage, plain.states, plain.outcomes, risk=CVaR(0.2))
    result = suls.solve(model, "SDDP", gap=99, max_iterations=12)
    assert (result.upper_bound, result.sample_mean, result.policy_cost) == (None, None, None)
    assert "no sample bounds a risk" in result.detail
    assert np.isfinite(result.policy.simulate(3)).all()


def test_sense_and_risk_are_in_the_fingerprint():
    def negated(*arguments):
        return -plain.stage(*arguments)

    plain = overtime()
    parts = plain.states, plain.outcomes
    models = [Model(plain.stage, *parts, risk=r) for r in (CVaR(1), CVaR(0.5), CVaR(0.5, 0.9))]
    models += [plain, Model(negated, *parts, sense="max")]
    found = [suls.solve(model, max_iterations=1).fingerprint for model in models]
    assert found[0] == found[3]
    assert len(set(found)) == 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CVaR(0), "tail is the share of the worst outcomes"),
        (lambda: CVaR(0.5, 2), "weight must be a number from 0 to 1"),
        (lambda: Model(print, {}, [[1]], sense="maximise"), 'sense must be "min" or "max"'),
        (lambda: Model(print, {}, [[1]], risk=0.1), "risk must be a suls.CVaR"),
        (lambda: Model(print, {}, [[1]], risk=[None] * 2), "for each of the 1 stages"),
    ],
)
def test_a_fault_in_the_sense_or_the_risk(make, message):
    with pytest.raises(InputError, match=message):
        make()
