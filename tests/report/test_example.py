import numpy as np
import pytest
from truth import cost_to_go

from suls.report.paper import example


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_the_printed_cuts(engine):
    none, path, tree = (example.first_cut(example.load(), level, engine) for level in range(3))
    assert none == pytest.approx((682.185, -8.237), abs=5e-4)  # (33)
    assert path == pytest.approx((882.547, -25.395), abs=5e-4)  # (34)
    # (35) comes from a heuristic: it lies between (34) and the cut from all tree inequalities.
    assert 882.55 < tree.intercept <= 888.6675
    assert -26.2335 <= tree.slope < -25.40


def test_the_cost_to_go_is_the_true_one_and_lies_above_the_cuts(example1):
    (grid, lines), truth = example.compute(), cost_to_go(example1)
    drawn = example.cost_to_go(grid)
    assert drawn[:40] == pytest.approx([truth(2, stock) / 3 for stock in range(40)])
    for intercept, slope in lines:
        assert (intercept + slope * np.arange(len(drawn)) <= drawn + 1e-6).all()


def test_each_cut_is_highest_where_the_supplement_says():
    _, lines = example.compute()
    ranges = [np.round(example.where_highest(line, lines)).tolist() for line in lines]
    assert ranges == [[12, np.inf], [7, 12], [0, 7]]
