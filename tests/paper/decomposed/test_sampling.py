"""The authors' random numbers, and the scenarios that they make of them."""

import ctypes
import platform
from itertools import islice

import numpy as np
import pytest
from support import ARCHIVE, make_plan, needs_archive

import suls
from suls.methods.catalogue import macro_stages
from suls.methods.settings import Settings
from suls.paper.sampling.glibc import rand
from suls.paper.sampling.training import training_stream
from suls.paper.sampling.upper_bound import draw_sample

THEIRS = {"training_stream": "glibc", "upper_bound_sample": "listed_batches", "seed": 1}


def numbers(count):
    return list(islice(rand(1), count))


def test_an_unseeded_program_draws_these_numbers():
    assert numbers(3) == [1804289383, 846930886, 1681692777]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="this system has another C library")
@pytest.mark.parametrize("seed", [0, 1, 2, 2022, 2**31 - 2])
def test_the_generator_is_that_of_the_c_library(seed):
    library = ctypes.CDLL(None)
    library.srand(seed)
    assert list(islice(rand(seed), 2000)) == [library.rand() for _ in range(2000)]


def test_an_iteration_draws_a_leaf_and_then_a_realization():
    stream = training_stream(suls.generate(6, 10), macro_stages(6, 3), Settings(**THEIRS))
    # The numbers end in 83, 86, 77 and 15. Going back shows that no state is carried along.
    drawn = [stream.scenarios(done) for done in (0, 1, 0)]
    assert drawn == [[[0, 8, 3, 6]], [[0, 7, 7, 5]], [[0, 8, 3, 6]]]


def test_a_subtree_of_one_leaf_uses_up_a_number():
    stream = training_stream(suls.generate(3, 10), macro_stages(3, 1), Settings(**THEIRS))
    assert stream.scenarios(0) == [[0, 6, 5]]


def sample_after_one_iteration(stages, realizations, kind):
    policy = suls.solve(suls.generate(stages, realizations)).policy
    settings = Settings(**THEIRS | {"upper_bound_sample": kind, "scenarios": 45})
    return policy, draw_sample(policy, macro_stages(stages, 2), settings, 1)


@pytest.mark.parametrize("kind", ["batches", "listed_batches"])
def test_a_batch_shares_all_but_its_last_leaf(kind):
    _, sample = sample_after_one_iteration(4, 20, kind)
    drawn = [number % 20 for number in numbers(30)][2:]
    expected = [[0, *drawn[:2], leaf] for leaf in drawn[3:13]]
    expected += [[0, *drawn[13:15], leaf] for leaf in drawn[16:26]]
    assert sample.scenarios[:20].tolist() == expected
    assert (len(sample.scenarios), sample.endings) == (45, None)


def test_a_listed_batch_ends_from_the_stock_of_the_drawn_leaf():
    policy, sample = sample_after_one_iteration(6, 3, "listed_batches")
    first, second, leaf = (number % 3 for number in numbers(7)[4:])
    listed = [(before, r, last) for before in range(3) for r in (2, 1, 0) for last in range(3)]

    def cost(*scenario):
        return policy.trace(np.array([scenario]))["cost"][0]

    expected = [
        cost(0, first, second, before, r, last)[:4].sum()
        + cost(0, first, second, leaf, r, last)[4:].sum()
        for before, r, last in listed[:20]
    ]
    assert sample.costs(policy)[:20] == pytest.approx(expected)
    assert sample.costs(policy, slice(7, 8)) == pytest.approx(expected[7:8])


def test_unequal_probabilities_keep_our_sampler():
    stages = [suls.Stage(4, 30, 1, 1), *[suls.Stage([1, 9], 30, 1, 1, [0.9, 0.1])] * 5]
    common = {"seed": 1, "enumerate_up_to": 0, "max_iterations": 4}
    ours, theirs = (
        suls.solve(suls.Instance(stages), "extSDDiP-I-0", **common | more) for more in ({}, THEIRS)
    )
    assert (ours.lower_bound, ours.upper_bound) == (theirs.lower_bound, theirs.upper_bound)


def test_a_saved_run_resumes_in_the_middle_of_the_stream(tmp_path):
    instance, path = suls.generate(8, 4), tmp_path / "run.npz"
    settings = THEIRS | {"separation": "in_turn", "tree_distances": "whole", "enumerate_up_to": 0}
    settings |= {"level_stall_iterations": 1, "lagrangian_count": "both_phases"}
    whole = suls.solve(instance, "extSDDiP-I/II-2", max_iterations=30, **settings)
    suls.solve(instance, "extSDDiP-I/II-2", max_iterations=13, save=path, **settings)
    resumed = suls.solve(instance, resume=path, max_iterations=30, **settings)
    assert [e.lower_bound for e in resumed.history] == [e.lower_bound for e in whole.history]
    assert resumed.upper_bound == whole.upper_bound


@needs_archive
@pytest.mark.parametrize(
    ("file", "iterations", "lower", "upper"),
    [
        ("Instances_s4_s6/Scenario_Tree_161.txt", 16, 1971.09, 2197.1),
        ("Instances_s4_s6/Scenario_Tree_46.txt", 18, 6151.19, 7389.86),
        ("Instances_s8_s12/Scenario_Tree_171.txt", 25, 9119.82, 11665.3),
        ("Instances_s8_s12/Scenario_Tree_463.txt", 28, 5911.68, 7563.54),
    ],
)
def test_a_published_run_is_repeated(file, iterations, lower, upper):
    plan = make_plan("archive", archive=str(ARCHIVE))
    wanted = (file, "extSDDiP-I-0", 2)
    runs = plan.runs_of(plan.rows)
    (run,) = (run for run in runs if (run.case.name, run.row.method.name, run.row.G) == wanted)
    instance = suls.read_instance(ARCHIVE / file)
    result = suls.solve(instance, "extSDDiP-I-0", G=2, seed=run.seed, **run.settings)
    assert result.iterations == iterations
    assert round(result.lower_bound, 2) == lower
    assert result.upper_bound == pytest.approx(upper, rel=2e-5)  # Our policy keeps stocks whole.
