"""The warm LP, which holds few of its rows, against the whole LP built afresh."""

import numpy as np
import pytest
from truth import start_run

import suls
from suls.paper.relaxation.lazy_lp import NUDGE
from suls.paper.relaxation.model import add_rows, build, objective_scale
from suls.paper.relaxation.rows import Rows


def slope_of_whole_lp(stage, cuts, realization, stock):
    relaxation = stage.relaxations[0]
    tree, layout = relaxation.trees[realization], relaxation.layout
    model = build([tree], layout)
    model.changeColBounds(layout.z, stock + NUDGE, stock + NUDGE)
    add_rows(model, stage.pool(realization, skip=0))
    for leaf, node in enumerate(tree.leaves):
        bits = layout.first_bit + leaf * layout.bits + np.arange(layout.bits)
        columns = np.tile([layout.theta + leaf, layout.stock + node, *bits], (len(cuts), 1))
        values = np.c_[np.ones(len(cuts)), -cuts[:, 1 : 2 + layout.bits]]
        add_rows(model, Rows.from_dense(cuts[:, 0], columns, values))
    model.run()
    return model.getSolution().col_dual[layout.z] / objective_scale(tree)


@pytest.mark.parametrize("method", ["extSDDiP-I-2", "extSDDiP-II-2"])
def test_lazy_rows_change_no_slope(method):
    run = start_run(suls.generate(6, 3, seed=3), method, 2, max_iterations=45)
    run.run()
    stage, cuts = run.engine.lps[1], run.engine.pools[2].linear
    assert stage.inequalities
    for stock in (0.0, 17.5, 60.25, 0.0, 131.5):
        slopes = stage.relax(stock, cuts, [("paths", "trees")]).slopes.ravel()
        expected = [slope_of_whole_lp(stage, cuts, realization, stock) for realization in range(3)]
        # Stock 0 is a kink, where tolerances choose among slopes that are all but equal.
        assert slopes == pytest.approx(expected, rel=1e-5 if stock else 1e-2)
