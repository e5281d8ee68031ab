"""A hook that states a published cut gives the bounds of our own code for it."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from truth import optimum

import suls


def strengthened_benders(stock, stocks, values, probabilities, slopes):
    heights = (values - np.outer(slopes, stocks - stock)).min(axis=1)
    slope = probabilities @ slopes
    return suls.ReluCut(stock, probabilities @ heights, slope, slope)


@pytest.mark.parametrize("unit", [1, 0.5])
def test_the_slopes_give_the_cuts_of_phase_one(unit):
    drawn = suls.generate(6, 3, seed=2).stages
    stages = [suls.Stage(unit * s.demand, s.setup_cost, s.production_cost, 1) for s in drawn]
    ours, hooked = (
        suls.solve(suls.Instance(stages), **method, G=2, max_iterations=8)
        for method in ({"method": "extSDDiP-I-0"}, {"cuts": strengthened_benders})
    )
    bounds = [[entry.lower_bound for entry in run.history] for run in (ours, hooked)]
    assert bounds[1] == pytest.approx(bounds[0])


def test_a_hook_may_return_several_cuts_and_each_is_checked(example1):
    seen = []

    def hook(stock, stocks, values, probabilities, *, iteration, height):
        seen.append(iteration)
        return [suls.ReluCut(0, 1, 0, 0), None, suls.ReluCut(0, height * iteration, 0, 0)]

    result = suls.solve(example1, cuts=partial(hook, height=2), max_iterations=3)
    assert (seen, len(result.cuts[0].relu)) == ([1, 2, 3], 4)
    assert result.lower_bound <= optimum(example1)
    with pytest.raises(suls.InputError, match=r"hook .* gave an invalid cut"):
        suls.solve(example1, cuts=partial(hook, height=1e6))


def test_an_option_keeps_its_value_whatever_its_name(example1):
    seen = set()

    def hook(stock, stocks, values, probabilities, slopes=50, iteration=None):
        seen.add((slopes, iteration))

    suls.solve(example1, cuts=partial(hook, iteration="mine"), max_iterations=2)
    assert seen == {(50, "mine")}


IMPORTS_ON_THE_CLOCK = """
import sys, suls, suls.clock
start = suls.clock.Clock.__init__
loaded = []
def noting(clock, *limit):
    loaded.append(set(sys.modules))
    start(clock, *limit)
suls.clock.Clock.__init__ = noting
stages = [suls.Stage(3, 9, 1, 1, **{terms}), *[suls.Stage([1, 5], 9, 1, 1)] * 2]
suls.solve(suls.Instance(stages), max_iterations=3, **{settings})
print(*sorted(set(sys.modules) - loaded[0]))
"""


@pytest.mark.parametrize(
    ("settings", "terms"),
    [
        ({}, {}),
        ({}, {"capacity": 9}),
        ({"method": "extSDDiP-II-2", "enumerate_up_to": 0}, {}),
        ({"method": "SDDiP", "engine": "milp"}, {}),
    ],
)
def test_nothing_is_imported_once_the_clock_runs(settings, terms):
    code = IMPORTS_ON_THE_CLOCK.format(settings=settings, terms=terms)
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
