"""A fault in a user's model gets one message, which names its place."""

import math

import pandas as pd
import pyomo.environ as pyo
import pytest
from published_models import farmer, overtime, steering

import suls
from suls import InputError, Model, State

STATES = {"s": State(0, 0, 9)}
outside = pyo.ConcreteModel()
outside.stray = pyo.Var()


def with_fault(fault):
    """It shows only in the second outcome of the second stage."""

    def stage(block, t, outcome, before, after):
        block.x = pyo.Var(bounds=(0, 5))
        return fault(block, before, after) if outcome == "bad" else block.x + before["s"]

    return Model(stage, STATES, [["first"], ["good", "bad"]])


def adding(name, make):
    return lambda block, *states: block.add_component(name, make(block, *states)) or block.x


def rule(make):
    return adding("rule", lambda *given: pyo.Constraint(expr=make(*given)))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (rule(lambda block, before, _: block.x * before["s"] <= 3), "rule is not linear"),
        (lambda block, *_: pyo.exp(block.x), "the cost is not linear"),
        (lambda block, *_: block.x <= 3, "the cost (is not|must be a number or a) linear"),
        (rule(lambda block, *_: block.x <= outside.stray), "rule uses stray, a variable from out"),
        (adding("aim", lambda block, *_: pyo.Objective(expr=block.x)), "aim is an objective"),
        (adding("either", lambda *_: pyo.LogicalConstraint()), "either is a LogicalConstraint"),
        (adding("sosno", lambda *_: pyo.Suffix()), "sosno declares special ordered sets"),
        (lambda _, __, after: after.update(s=3) or 0, r"assigning to after\['s'\] sets no state"),
        (
            lambda _, before, __: setattr(before["s"], "domain", pyo.NonNegativeIntegers) or 0,
            r"before\['s'\].* cannot be made integer here",
        ),
        (lambda block, *_: block.x.setub(math.nan) or 0, r"x.* upper bound \(nan\)"),
        (rule(lambda block, *_: block.x >= math.nan), "rule has .*nan"),
        (lambda *_: None, "must return the stage's cost"),
        (lambda *_: "cheap", "the cost must be a number or a linear expression"),
        (lambda block, *_: math.nan * block.x, "the cost holds the number nan"),
        (lambda block, *_: block.x.setub(None) or -block.x, "is unbounded.* with x"),
        (rule(lambda block, *_: block.x >= 6), "no solution when entered with any state"),
    ],
)
def test_a_fault_in_a_stage(fault, message):
    with pytest.raises(InputError, match=rf"^stage 1, outcome 1 \('bad'\).*{message}"):
        suls.solve(with_fault(fault))


def test_an_error_in_the_users_function_says_where_it_arose():
    with pytest.raises(ZeroDivisionError) as raised:
        suls.solve(with_fault(lambda *_: 1 / 0))
    assert raised.value.__notes__ == ["This happened in stage 1, outcome 1 ('bad')."]


@pytest.mark.parametrize(
    ("method", "size", "place"),
    [
        ("extSDDiP-I-0", 1, "stage 1, outcome 1 .* has no solution when"),
        (None, 2, "stage 0, outcome 0 .* serves every outcome of stage 1 when"),
        ("extensive", None, "stage 0, outcome 0 .* serves every outcome of stage 1 when"),
    ],
)
def test_a_stage_without_a_solution_names_the_entering_state(method, size, place):
    def stage(block, t, need, before, after):
        block.keep = pyo.Constraint(expr=after["s"] == before["s"] - need)
        return 0

    with pytest.raises(InputError, match=place + r" entered with the state \{'s': 2\}"):
        suls.solve(Model(stage, {"s": State(2, 0, 9)}, [[0], [1, 3]]), method, G=size)


@pytest.mark.parametrize(
    ("states", "probabilities", "message"),
    [
        (
            {"s": State(0, math.inf)},
            None,
            "'s' needs a number .* as its lower bound, or none, not inf",
        ),
        ({"s": State(None, 0, 1)}, None, "as its initial value, not None"),
        ({"s": State(0.5, 0, 1, True)}, None, "'s' is integer, but its initial is 0.5"),
        ({"s": State(2, 0, 1)}, None, "starts at 2, outside its bounds"),
        ({"s": State(0, 0, 1, "no")}, None, "integer must be True or False, not 'no'"),
        ({"s": 0}, None, "'s' must be a suls.State"),
        (STATES, [[1]], "an entry for each of the 2 stages"),
        (STATES, [[0.5, 0.5], [1]], r"stage 1 must be a list of 2 numbers, or 2 such rows.*\(1,\)"),
        (STATES, [[0.5, 0.5], [[1, 0], [1]]], "stage 1 must be a list of 2 numbers"),
        (STATES, [[0.5, 0.5], [[1, 0], [0.5, 0.4]]], "stage 1 after outcome 1: .* sum to 0.9,"),
        (STATES, [[1.5, -0.5], None], "stage 0: outcome 1 has the probability -0.5"),
    ],
)
def test_a_fault_in_the_declaration(states, probabilities, message):
    with pytest.raises(InputError, match=message):
        Model(lambda *_: 0, states, [[1, 2], [1, 2]], probabilities)


@pytest.mark.parametrize(
    ("build", "arguments", "message"),
    [
        (farmer, {"method": "SDDiP"}, "needs integer states, and 0 is not one"),
        (overtime, {"method": "extSDDiP-I-2"}, "the paper's inequalities"),
        (overtime, {"method": "exact"}, "exact solves lot-sizing alone"),
        (steering, {"method": "extensive"}, "333,333,330 variables in the tree, over the limit"),
        (steering, {"G": 7}, "variables in the subtrees.*choose a smaller G"),
        (overtime, {"G": 1, "inequalities": lambda nodes: [3]}, "Pyomo inequalities, not int"),
        (
            overtime,
            {"G": 1, "inequalities": lambda nodes: [nodes[0].block.make >= 300]},
            "left an LP without a solution",
        ),
        (overtime, {"G": 1, "sampler": lambda *_: [0, 2, 0]}, "must return a realization's index"),
    ],
)
def test_a_method_that_cannot_take_the_model_says_so(build, arguments, message):
    with pytest.raises(InputError, match=message):
        suls.solve(build(), **arguments)


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        ([[0], {1: 0.9, 2: 0.1}], r"stage 1 must be a list, not a dict.*list\(it.values\(\)\)"),
        ([[0], {1, 2}], "stage 1 must be a list, as a set has no order"),
        ([[0], "wet"], "stage 1 must be a list, not 'wet'"),
        ([[0], pd.DataFrame([[5, 6]])], "stage 1 must be a list, not a DataFrame"),
        ([0, 1], "stage 0 must be a list, not 0"),
        ({(1, 2): 0}, "outcomes must be a list, not a dict"),
    ],
)
def test_outcomes_that_a_loop_would_misread(outcomes, message):
    with pytest.raises(InputError, match=message):
        Model(lambda *_: 0, {}, outcomes)


def test_a_state_that_no_stage_reads_gets_a_warning():
    def stage(block, t, demand, before, after):
        block.make = pyo.Var(bounds=(0, 9))
        pyo.Constraint(expr=after["s"] == before["s"] + block.make - demand)
        return block.make + after["s"]

    with pytest.warns(UserWarning, match="the state 's' links no stages") as caught:
        assert suls.solve(Model(stage, STATES, [[1], [2]])).policy_cost == 0
    assert caught[0].filename == __file__


def test_progress_is_a_function_or_a_switch(capsys):
    suls.solve(overtime(), progress=True)
    assert "lower bound" in capsys.readouterr().err
    suls.solve(overtime(), progress=False)
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match="progress must be True, False or a function, not 5"):
        suls.solve(overtime(), progress=5)
