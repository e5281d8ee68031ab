"""A cut of one's own on a model."""

import runpy

import numpy as np
import pytest
from published_models import no_shortage, order_first, overtime, valley
from random_models import random_model
from support import EXAMPLES, examples

import suls
from suls import CVaR, InputError, ReluCut
from suls.milp.warm import WarmModel

machine = runpy.run_path(EXAMPLES / "shared_machine.py")


def strengthened(state, subproblems):
    return [one.lift(one.benders(state))[0] for one in subproblems]


def steep(state, subproblems, slope=1e4):
    """Exact at the state, and valid for whole states if V changes by less than `slope` a step."""
    slopes = np.full(len(state), slope)
    return [ReluCut(state, one.value(state), slopes, -slopes) for one in subproblems]


@pytest.mark.parametrize("size", [1, 2])
def test_a_cut_that_equals_ours_gives_our_bounds_for_our_solves(size, monkeypatch):
    solve, solves = WarmModel.solve, []
    monkeypatch.setattr(WarmModel, "solve", lambda *a, **k: solves.append(1) or solve(*a, **k))
    model, runs = machine["build"](stages=6, realizations=2), []
    for choice in ({"method": "extSDDiP-I-0"}, {"cuts": strengthened}):
        solves.clear()
        result = suls.solve(model, G=size, max_iterations=8, **choice)
        runs.append(([entry.lower_bound for entry in result.history], len(solves)))
    assert runs[0] == runs[1]


@pytest.mark.parametrize("method", [None, "SDDP", "extSDDiP-I/ReLU"])
def test_bent_cuts_close_the_gap_alone_or_beside_a_method(method):
    def both(state, subproblems, iteration):
        return (
            [strengthened(state, subproblems), steep(state, subproblems)] if iteration > 1 else None
        )

    result = suls.solve(no_shortage(), method, cuts=both, gap=0, level_stall_iterations=30)
    assert result.lower_bound == pytest.approx(82.55)


@pytest.mark.parametrize(("risk", "optimum"), [(None, 855), (CVaR(0.66, 0.5), 828.157254)])
def test_cuts_on_a_profit_have_the_user_s_signs_and_take_the_worst_weights(risk, optimum):
    def copied(state, subproblems):
        cuts = [one.benders(state) for one in subproblems]
        assert [cut.height for cut in cuts] == pytest.approx(
            [one.value(state) for one in subproblems]
        )
        assert sum(one.probability for one in subproblems) == pytest.approx(1)
        return [cut._replace(height=cut.height + 1e-9) for cut in cuts]

    assert suls.solve(valley(risk), cuts=copied, gap=0).upper_bound == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(examples(5)))
def test_any_slopes_lift_to_a_cut_that_touches_v_and_never_passes_it(seed):
    (model, optimum), rng = random_model(seed), np.random.default_rng(seed)

    def anything(state, subproblems):
        cuts = []
        for one in subproblems:
            scale = abs(one.value(state))
            left, right = scale * rng.normal(size=(2, len(state)))
            cut, touching = one.lift(ReluCut(state=state, height=0, left=left, right=right))
            assert cut.at(touching) == pytest.approx(one.value(touching), abs=1e-5 * scale)
            assert cut.at(state) <= one.value(state) + 1e-5 * scale
            cuts.append(cut)
        return cuts

    result = suls.solve(model, cuts=anything, max_iterations=3)
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)


def test_a_wrong_cut_is_named_with_the_state_where_it_passes_v():
    """In the last stage a demand of 100 costs 10,000 without stock, and nothing with 100."""

    def level(state, subproblems):
        return [ReluCut(state, 10_000, [0], [0]) for _ in subproblems]

    message = r"level, in stage 2, outcome 0 .*'stock': 100\} it is 10000, .*above V, which is 0$"
    with pytest.raises(InputError, match=message):
        suls.solve(overtime(), cuts=level)


def changed_in_place(state, subproblems):
    cuts = [one.benders(state) for one in subproblems]
    for cut in cuts:
        cut.left[:] = cut.right[:] = 0
    return cuts


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (changed_in_place, "gave an invalid cut"),
        (lambda state, each: strengthened(state, each)[::-1], "gave an invalid cut"),
        (lambda state, each: strengthened(state, each)[:1], "for each of its 2 subproblems"),
        (lambda state, each: each[0].benders(state), "for each of its 2 subproblems"),
        (lambda state, each: [1, 2], "must give a suls.ReluCut, not int"),
        (
            lambda state, each: [ReluCut(state, np.nan, [0], [0])] * 2,
            "a finite number as the height",
        ),
        (
            lambda state, each: [ReluCut(state, 0, [0, 0], [0])] * 2,
            r"each of \['stock'\] as the slopes",
        ),
        (lambda state, each: [ReluCut([k], -1e9, [1], [0]) for k in (1, 2)], "at the same state"),
        (lambda state, each: each[0].value([0.5]), "an integer is not whole"),
        (lambda stock, stocks, values, chances: None, r"must take \(state, subproblems\)"),
    ],
)
def test_a_fault_of_the_function_gets_one_message(function, message):
    with pytest.raises(InputError, match=message):
        suls.solve(overtime(), cuts=function)


def test_slopes_that_no_height_can_save_name_the_state_without_a_range():
    def rising(state, subproblems):
        return [ReluCut(state, 0, np.ones(3), np.ones(3)) for _ in subproblems]

    with pytest.raises(InputError, match=r"the state 'stock'.* has no finite range"):
        suls.solve(order_first(), cuts=rising)
