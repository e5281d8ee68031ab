from dataclasses import replace

import pytest
from support import EXAMPLE1_OPTIMUM

import suls


def in_other_units(instance, factor):
    return suls.Instance(
        [
            suls.Stage(
                (s.demand * factor).round(9),
                s.setup_cost,
                s.production_cost / factor,
                s.holding_cost / factor,
            )
            for s in instance.stages
        ]
    )


@pytest.mark.parametrize("factor", [0.001, 0.1, 12.5, 250_000])
@pytest.mark.parametrize("method", ["exact", "extSDDiP-I/II-2"])
def test_decimal_and_large_demands_are_solved_exactly(example1, factor, method):
    result = suls.solve(in_other_units(example1, factor), method)
    assert [result.lower_bound, result.policy_cost] == pytest.approx([EXAMPLE1_OPTIMUM] * 2)
    (now,) = suls.solve(example1).policy.produce_now()
    assert result.policy.produce_now() == pytest.approx([now * factor])


def test_the_initial_stock_counts_in_the_choice_of_unit():
    instance = suls.Instance([suls.Stage(100, 7, 2, 1), suls.Stage(100, 500, 2, 1)], 12.5)
    result = suls.solve(instance)
    assert result.policy.produce_now() == [187.5]
    assert result.policy_cost == 7 + 2 * 187.5 + 100
    assert suls.solve(replace(instance, initial_stock=1000)).policy_cost == 900 + 800


@pytest.mark.parametrize("method", ["exact", "extSDDiP-I-1"])
def test_a_grid_that_is_too_fine_is_refused_and_each_way_out_works(method):
    stages = [suls.Stage(250_000.001, 900, 0.01, 0.001), suls.Stage([1.5, 310_000], 900, 0.01, 0)]
    instance = suls.Instance(stages)
    with pytest.raises(suls.LimitError, match=r"--stock-unit 1\).*exact.*--engine milp"):
        suls.solve(instance, "SDDiP")
    by_hand = 900 + 2500.00001 + (900 + 0.015 + 900 + 3100) / 2
    by_hand = min(by_hand, 900 + 2500.01501 + 0.0015 + (900 + 3099.985) / 2)
    assert suls.solve(instance, method, engine="milp").policy_cost == pytest.approx(by_hand)
    assert suls.solve(instance).policy_cost == pytest.approx(by_hand, rel=1e-12)
    rounded = suls.coarsen(instance, 1)
    assert [stage.demand.ravel().tolist() for stage in rounded.stages] == [[250_001], [2, 310_000]]
    assert suls.solve(rounded, method).policy_cost == pytest.approx(by_hand, rel=1e-4)


@pytest.mark.parametrize(
    "build",
    [
        lambda: suls.Stage(-1, 1, 1, 1),
        lambda: suls.Stage([1, 2], [1, 2, 3], 1, 1),
        lambda: suls.Stage([1, 2], 1, 1, 1, probability=[0.5, 0.6]),
        lambda: suls.Instance([suls.Stage([1, 2], 1, 1, 1)]),
        lambda: suls.Instance([suls.Stage(1, 1, 1, 1)], float("inf")),
    ],
)
def test_bad_instances(build):
    with pytest.raises(suls.InputError):
        build()
