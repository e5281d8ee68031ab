import numpy as np
import pytest

import suls


def column(instance, name):
    return np.concatenate([getattr(stage, name).ravel() for stage in instance.stages])


@pytest.mark.parametrize(
    ("shape", "nodes", "leaves"),
    [
        ((4, 20, 1), 8_421, 8_000),
        ((6, 20, 1), 3_368_421, 3_200_000),
        ((8, 5, 5), 488_280, 78_125),
        ((20, 3, 1), 1_743_392_200, 1_162_261_467),
    ],
)
def test_tree_sizes(shape, nodes, leaves):
    instance = suls.generate(*shape)
    assert (instance.nodes, instance.scenarios) == (nodes, leaves)


def test_draws_are_whole_numbers_that_fill_their_ranges():
    instance = suls.generate(22, 100, 9, production_ratio=4, setup_ratio=200)
    mean = column(instance, "holding_cost").mean()
    tops = {"demand": 100, "holding_cost": 10}
    tops |= {"production_cost": int(4 * mean), "setup_cost": int(200 * mean)}
    for name, top in tops.items():
        assert set(column(instance, name)) == set(range(top + 1))


def test_every_argument_changes_the_draw():
    changes = [{}, {"seed": 1}, {"replicate": 2}, {"setup_ratio": 400}, {"production_ratio": 4}]
    demands = [tuple(column(suls.generate(4, 3, **change), "demand")) for change in changes * 2]
    assert len(set(demands)) == len(changes)


@pytest.mark.parametrize("change", [{"periods": 0}, {"seed": -1}, {"setup_ratio": float("nan")}])
def test_bad_arguments(change):
    with pytest.raises(suls.InputError):
        suls.generate(3, 2, **change)


@pytest.mark.parametrize(
    ("arguments", "fingerprint"),
    [
        ({"stages": 4, "realizations": 10, "seed": 2022}, "30096d98afc274cc"),
        (
            {"stages": 8, "realizations": 5, "periods": 5, "seed": 2022, "replicate": 5},
            "8af3f4fe76133004",
        ),
        (
            {"stages": 20, "realizations": 3, "production_ratio": 4, "setup_ratio": 400},
            "23000eb80aa3de9a",
        ),
        ({"stages": 3, "realizations": 2, "max_demand": 10**11, "seed": 7}, "6ffa385859481666"),
    ],
)
def test_a_seed_keeps_its_instance(arguments, fingerprint):
    """From release 0.1.0. If a new NumPy fails this, mend the generator and not the figures."""
    assert suls.generate(**arguments).fingerprint() == fingerprint


def test_paired_instances_share_their_draws():
    cheap, dear = (suls.generate(5, 3, setup_ratio=ratio, paired=True) for ratio in (100, 400))
    for one, other in zip(cheap.stages, dear.stages, strict=True):
        for name in ("demand", "holding_cost", "production_cost"):
            assert (getattr(one, name) == getattr(other, name)).all()
        assert abs(other.setup_cost - 4 * one.setup_cost).max() <= 4
