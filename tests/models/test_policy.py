"""A model's policy on data that it never saw: its decisions, its prices and its saved form."""

import runpy
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from published_models import overtime, trading, valley
from random_models import random_model
from support import EXAMPLES, SAMPLES, examples

import suls
from suls import InputError, Model, State

machine = runpy.run_path(EXAMPLES / "shared_machine.py")


def readme_model(demands=(100, 300)):
    def stage(block, t, demand, before, after):
        block.make = pyo.Var(bounds=(0, 200))
        block.extra = pyo.Var(within=pyo.NonNegativeReals)
        made = block.make + block.extra
        block.flow = pyo.Constraint(expr=after["s"] == before["s"] + made - demand)
        return 100 * block.make + 300 * block.extra + 50 * after["s"]

    return Model(stage, {"s": State(0, 0, 100, True)}, [[100], demands, demands])


@pytest.fixture(scope="module")
def policy():
    return suls.solve(readme_model()).policy


@pytest.mark.parametrize("size", [1, 2, 3])
def test_follow_takes_outcomes_that_were_never_seen(size):
    policy = suls.solve(readme_model(), G=size).policy
    plan = policy.follow(outcomes=[100, 250, 250])
    assert plan["cost"].sum() == 67_500
    assert plan["outcome"].tolist() == [100, 250, 250]
    assert policy.follow(outcomes=[250, 250]).equals(plan)
    assert policy.follow(outcomes=np.array([100, 300, 100])).equals(policy.follow([0, 1, 0]))


def with_other_outcomes(model, seed):
    """Each stage keeps one outcome and gets two new ones. The first is like its first possible."""
    rng = np.random.default_rng(seed)

    def changed(outcome):
        shift, costs = outcome
        return shift + rng.integers(-2, 3, len(shift)), costs * rng.uniform(0.5, 1.5)

    possible = suls.models.chain.Chain(model).possible
    known = [listed[indices[0]] for listed, indices in zip(model.outcomes, possible, strict=True)]
    outcomes = [[one, changed(one)] for one in known]
    other = Model(model.stage, model.states, outcomes, [[0.3, 0.7]] * len(known))
    return other, [indices[0] for indices in possible]


@pytest.mark.parametrize("seed", range(examples(6)))
def test_the_cost_on_another_model_is_that_of_all_its_scenarios(seed):
    model, _ = random_model(seed)
    policy = suls.solve(model, G=1 + seed % 3, max_iterations=6).policy
    other, like = with_other_outcomes(model, seed)
    total, decided = 0.0, {}
    for scenario in product(range(2), repeat=len(like)):
        outcomes = [listed[k] for listed, k in zip(other.outcomes, scenario, strict=True)]
        plan = policy.follow(outcomes=outcomes, like=like).drop(columns="outcome")
        total += np.prod([(0.3, 0.7)[k] for k in scenario]) * plan["cost"].sum()
        for t in range(len(like)):  # No decision has seen a later outcome.
            line = plan.iloc[t].tolist()
            assert decided.setdefault(scenario[: t + 1], line) == line
    assert suls.expected_cost(other, policy, like=like) == pytest.approx(total, rel=1e-9)
    assert total >= suls.solve(other).lower_bound - 1e-6 * abs(total)
    assert suls.expected_cost(model, policy) == policy.expected_cost()


def test_a_state_may_go_where_training_could_not():
    """Training sees a stock of at most 3, so it lowers the M, and its cuts end there."""

    def stage(b, t, gift, before, after):
        b.sell, b.opens = pyo.Var(within=pyo.NonNegativeReals), pyo.Var(within=pyo.Binary)
        b.flow = pyo.Constraint(expr=after["s"] == before["s"] + gift - b.sell)
        b.needs_shop = pyo.Constraint(expr=b.sell <= 1e6 * b.opens)
        return b.opens - t * b.sell

    model = Model(stage, {"s": State(0, 0, 1e5)}, [[1], [0, 1], [0, 1]])
    for size in (1, 3):
        plan = suls.solve(model, G=size).policy.follow(outcomes=[5000, 0, 1])
        assert plan["sell"].tolist() == [0, 0, 5001]


def reservoir(seed, extra=0.0, at=None):
    """An LP whose rows and money have scales of their own. Stage `at` needs `extra` power."""
    rng = np.random.default_rng(seed)
    unit, money = 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-3, 5)
    prices, sign = money * np.sort(rng.uniform(1, 9, 3)), (-1) ** seed

    def stage(b, t, inflow, before, after):
        b.hydro, b.spill = pyo.Var(bounds=(0, 6)), pyo.Var(bounds=(0, None))
        b.thermal = pyo.Var(range(3), bounds=lambda _, k: (0, 2.37 if k < 2 else None))
        b.water = pyo.Constraint(
            expr=after["v"] + unit * (b.hydro + b.spill) <= before["v"] + inflow
        )
        need = 7.77 + extra * (t == at)
        b.power = pyo.Constraint(expr=b.hydro + sum(b.thermal.values()) == need)
        return sign * sum(prices[k] * (1 + t / 7) * b.thermal[k] for k in range(3))

    inflows = [(unit * rng.uniform(0, 6, 2 if t else 1)).tolist() for t in range(3)]
    sense = "min" if sign > 0 else "max"
    return Model(stage, {"v": State(3 * unit, 0, 9 * unit)}, inflows, sense=sense), unit


@pytest.mark.parametrize("seed", range(examples(6)))
def test_duals_are_finite_differences(seed, solver, extensive_in_process):
    (model, unit), step = reservoir(seed), 1e-3
    method, size = [(None, 1), (None, 2), ("extensive", None)][seed % 3]
    plan = suls.solve(model, method, G=size, gap=0, solver=solver).policy.follow(
        [0, 1, 0], duals=True
    )

    def optimum_from(t, water=0.0, power=0.0):
        """Of the stages from t on, with more water or more need in the first of them."""
        whole, _ = reservoir(seed, power, t)
        volume = plan["v"][t - 1] if t else 3 * unit
        outcomes = [[plan["outcome"][t] + water], *whole.outcomes[t + 1 :]]
        rest = Model(
            lambda b, later, *others: whole.stage(b, t + later, *others),
            {"v": State(volume, 0, 9 * unit)},
            outcomes,
            sense=model.sense,
        )
        return suls.solve(rest, "extensive").policy_cost

    for t, (name, change) in product(range(3), [("water", step * unit), ("power", step)]):
        level = optimum_from(t)
        slopes = [(optimum_from(t, **{name: move}) - level) / move for move in (-change, change)]
        dual, slack = plan[f"dual[{name}]"][t], 1e-5 * max(map(abs, slopes))
        assert min(slopes) - slack <= dual <= max(slopes) + slack


def test_a_milp_has_the_duals_of_its_lp_with_the_integers_fixed(policy):
    plan = policy.follow(outcomes=[100, 250, 350], duals=True)
    assert plan["dual[flow]"].tolist()[2] == -300
    trained = suls.solve(machine["build"](stages=4, realizations=2), max_iterations=5).policy
    lines = trained.trace(3, duals=True)
    assert lines.filter(like="dual[").shape == (12, 5)
    assert (lines["dual[machine]"] <= 0).all()


def test_trace_and_simulate_meet_the_same_scenarios(policy):
    for other in (None, readme_model([50, 220, 260])):
        lines = policy.trace(40, seed=3, model=other)
        assert list(lines) == ["scenario", "stage", "outcome", "cost", "s", "make", "extra"]
        totals = lines.groupby("scenario")["cost"].sum()
        assert totals.tolist() == policy.simulate(40, seed=3, model=other).tolist()
    assert set(lines["outcome"]) == {100, 50, 220, 260}


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_cost_to_go(size):
    policy = suls.solve(readme_model(), G=size).policy
    assert policy.cost_to_go(0, {"s": 0}) == 62_500
    assert policy.cost_to_go(1, {"s": 100}) == 37_500
    assert policy.cost_to_go(2, {"s": 0}) == 30_000
    assert policy.cost_to_go(3, {"s": 7}) == 0


def test_a_markov_chain_never_guesses_a_future():
    policy = suls.solve(valley()).policy
    dry, unseen = (0, (0, 0)), [(0, (0, 0)), (1, (5, 5)), (1, (9, 9))]
    with pytest.raises(
        InputError, match=r"stage 1, outcome 0 \(\(1, \(5, 5\)\)\) was never.*like="
    ):
        policy.follow(outcomes=unseen)
    by_list = policy.follow(outcomes=unseen, like=[None, 3, None])
    assert by_list.equals(policy.follow(outcomes=unseen, like=lambda t, outcome: 3 * outcome[0]))
    assert len(policy.follow(outcomes=[dry, dry, unseen[2]])) == 3
    with pytest.raises(InputError, match="depends on the outcome of the stage before"):
        policy.cost_to_go(2, {0: 9, 1: 9})
    full = {0: 150, 1: 200}
    assert policy.cost_to_go(2, full, after=0) < policy.cost_to_go(2, full, after=3)


def test_the_extensive_form_has_no_rule(extensive_in_process):
    policy = suls.solve(readme_model(), "extensive").policy
    assert policy.follow(outcomes=[100, 300, 100]).equals(policy.follow([0, 1, 0]))
    for question in (
        lambda: policy.follow(outcomes=[100, 250, 250]),
        lambda: policy.simulate(model=readme_model([7])),
        lambda: policy.cost_to_go(1, {"s": 0}),
    ):
        with pytest.raises(InputError, match="has no rule"):
            question()


def other_with(**changes):
    model = readme_model()
    return Model(
        **{"stage": model.stage, "states": model.states, "outcomes": model.outcomes} | changes
    )


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda p: p.follow(), "either a scenario"),
        (lambda p: p.follow([100, 250, 250]), "the index, from 0.*outcomes="),
        (lambda p: p.follow(outcomes=[100]), "one outcome for each of the 3 stages"),
        (lambda p: p.follow(outcomes=250), "one outcome for each of the 3 stages"),
        (lambda p: p.follow(outcomes=[100, -500, 0]), "dead end: stage 1.* with any state"),
        (lambda p: p.follow(outcomes=[100, 1, 1], like=[0, 5, 0]), "like must give the index"),
        (lambda p: p.simulate([[100, 250, 250]]), "a whole number of scenarios"),
        (lambda p: p.simulate(model=[100, 250]), "needs a suls.Model, not list"),
        (lambda p: p.trace(model=other_with(states={"z": State(0)})), r"same states.*\['z'\]"),
        (lambda p: p.trace(model=other_with(states={"s": State(0)})), "same state 's'"),
        (lambda p: p.trace(model=other_with(outcomes=[[1]])), "same stages.*: 3, not 1"),
        (lambda p: p.cost_to_go(4, {"s": 0}), "a stage from 0 to 3"),
        (lambda p: p.cost_to_go(1, 50), "a dict with a number for each"),
        (lambda p: p.cost_to_go(1, {"s": 101}), "a whole number from 0 to 100"),
        (lambda p: p.produce_now(), "policy.follow"),
        (lambda p: p.table(), "policy.trace"),
        (lambda p: suls.expected_cost(p.model, print), "a Model and the policy of a model"),
        (lambda p: suls.expected_cost(suls.generate(3, 2), p), "a Model and the policy of a model"),
        (lambda p: suls.coarsen(p.model, 5), "round the outcomes"),
        (lambda p: suls.write_instance(p.model, "never.csv"), "a model is its own code"),
        (
            lambda p: suls.load_policy(SAMPLES / "saved_run_v2_model.npz", p.model),
            "another instance",
        ),
    ],
)
def test_a_question_that_has_no_answer_gets_one_message(policy, question, message):
    with pytest.raises(InputError, match=message):
        question(policy)


def test_a_loaded_policy_is_the_run_s_and_takes_no_solve(tmp_path, monkeypatch):
    model, path = machine["build"](stages=4, realizations=2), tmp_path / "run.npz"
    result = suls.solve(model, G=2, inequalities=machine["paths"], max_iterations=30, save=path)
    with monkeypatch.context() as patched:
        patched.delattr("suls.models.decomposed.ModelEngine")
        loaded = suls.load_policy(path, model)
    assert loaded.expected_cost() == result.policy_cost
    pd.testing.assert_frame_equal(loaded.trace(20), result.policy.trace(20))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_run_gives_its_policy(version):
    model = machine["build"](stages=4, realizations=2)
    policy = suls.load_policy(SAMPLES / f"saved_run_v{version}_model.npz", model)
    assert 401.625 <= policy.expected_cost() < 600


def test_a_run_on_lot_sizing_gives_its_policy_too(tmp_path):
    stages = [suls.Stage(10, 50, 0, 1, capacity=20), suls.Stage([5, 25], 50, 0, 1, capacity=20)]
    for instance, method in (
        (suls.generate(4, 3), "extSDDiP-I/II-2"),
        (suls.Instance(stages), "SDDiP"),
    ):
        result = suls.solve(instance, method, save=tmp_path / "run")
        assert suls.load_policy(tmp_path / "run", instance).expected_cost() == result.policy_cost


def test_a_plot_has_a_median_and_bands_for_the_cost_and_each_state():
    result = suls.solve(valley())
    _, *panels = suls.plot(result, seed=4).axes
    medians = (
        result.policy.trace(200, seed=4).groupby("stage")[["cost", "after[0]", "after[1]"]].median()
    )
    for panel, name in zip(panels, medians, strict=True):
        assert panel.lines[0].get_ydata().tolist() == medians[name].tolist()
        assert len(panel.collections) == 2


def test_a_result_prints_as_a_summary():
    assert str(suls.solve(overtime())).startswith(
        "Expected cost  62,500.00  (proven optimal)\nMethod"
    )
    lines = str(suls.solve(trading(), "SDDP", max_iterations=1)).splitlines()
    assert [line[:11] for line in lines[1:3]] == ["Lower bound", "Gap        "]
    assert str(suls.Result(lower_bound=5.0, stop_reason="bored")).endswith("bored")
