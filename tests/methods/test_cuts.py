import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import cost_to_go, instances, start_run

from suls.engines.cut import binary_expansion
from suls.methods import cuts


def first_cut(instance, level, engine):
    """Example 1's cut at stock 0, once no inequality is violated, times the leaf's 1/3."""
    run = start_run(instance, "extSDDiP-I-2", 2, engine=engine)
    stage = run.macro_stages[1]
    for _ in range(30):
        slopes = stage.slopes(0.0, level, run.clock)
    trial = cuts.Trial(1, 0.0, stage.probability, slopes, run.grid.bits)
    cut = cuts.strengthened_benders(run.engine, trial)
    return cut.intercept / 3, cut.slope / 3


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_the_printed_cuts_of_example_1(example1, engine):
    assert first_cut(example1, 0, engine) == pytest.approx((682.185, -8.237), abs=5e-4)  # (33)
    assert first_cut(example1, 1, engine) == pytest.approx((882.547, -25.395), abs=5e-4)  # (34)
    # (35) comes from a heuristic: it lies between (34) and the cut from all tree inequalities.
    intercept, slope = first_cut(example1, 2, engine)
    assert 882.55 < intercept <= 888.6675
    assert -26.2335 <= slope < -25.40


def assert_cuts_are_valid(instance, run):
    grid, truth = run.grid, cost_to_go(instance)
    stocks = range(grid.max_stock + 1)
    states = np.array([[1, s, *binary_expansion(s, grid.bits)] for s in stocks])
    for stage in run.macro_stages[:-1]:
        true_values = np.array([truth(stage.stages.stop, int(s * grid.unit)) for s in stocks])
        assert len(stage.cuts)
        assert (stage.cuts @ states.T <= true_values + 1e-5).all()


@given(instances(min_stages=3), st.sampled_from(["I-2", "II-0", "I/II-2"]), st.integers(1, 2))
def test_every_cut_lies_below_the_true_cost_to_go(instance, variant, size):
    run = start_run(instance, f"extSDDiP-{variant}", size, level_stall_iterations=2)
    run.run()
    assert_cuts_are_valid(instance, run)


@pytest.mark.parametrize("seconds", [0.0, 1e-5, 2e-3])
def test_subproblems_cut_short_by_a_clock_give_valid_cuts(example1, seconds):
    run = start_run(example1, "extSDDiP-II-1", 2, engine="milp")
    run.clock.remaining = lambda grace=0.0: seconds
    run.start_phase_two()
    for stock in (0.0, 25.0, 90.0):
        run._backward([[0.0, stock]])
    assert_cuts_are_valid(example1, run)


def test_the_integer_optimality_cut_is_exact_at_its_stock_and_void_elsewhere(example1):
    run = start_run(example1, "extSDDiP-II-0", 2)
    bits, stage = run.grid.bits, run.macro_stages[1]
    cut = cuts.integer_optimality(run.engine, cuts.Trial(1, 37, stage.probability, None, bits))
    heights = [cut.intercept + cut.bit_slopes @ binary_expansion(s, bits) for s in range(2**bits)]
    assert heights.pop(37) == pytest.approx(cost_to_go(example1)(2, 37))
    assert max(heights) <= 1e-9
