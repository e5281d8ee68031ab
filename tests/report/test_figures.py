"""The performance profile, on made-up runs whose curves are known."""

import pandas as pd
import pytest
from support import make_plan

import suls
from suls.methods.result import Iteration
from suls.report.figures.captions import _profile as caption
from suls.report.figures.convergence import convergence
from suls.report.figures.profile import performance_profile
from suls.report.figures.selection import as_drawn


@pytest.fixture
def made_up(runs):
    def make(lines):
        usual = {"optimum": 100.0, "lower_bound": 99.0, "gap": 1.0, "seconds": 1.0, "history": []}
        frame = pd.DataFrame([runs.iloc[0].to_dict() | usual | line for line in lines])
        return as_drawn(frame, make_plan("tiny").config)

    return make


def curves(runs):
    (axes,) = performance_profile(runs).axes
    return {line.get_label(): dict(line.get_xydata().tolist()) for line in axes.lines}


def test_a_failure_stays_in_the_count(made_up):
    failed = {"lower_bound": float("nan"), "gap": float("nan")}
    lines = [{"instance": str(n), "method": "A"} for n in range(10)]
    lines += [{"instance": str(n), "method": "B"} | (failed if n < 4 else {}) for n in range(10)]
    assert {name: max(curve.values()) for name, curve in curves(made_up(lines)).items()} == {
        "A": 100,
        "B": 60,
    }


def test_the_extensive_form_is_charged_the_time_at_which_it_got_there(made_up):
    result = suls.solve(suls.generate(4, 3), "extensive")
    bounds, times = zip(*((e.lower_bound, e.seconds) for e in result.history), strict=True)
    assert bounds[0] < bounds[-1] == pytest.approx(result.lower_bound)
    assert 0 < times[0] < times[-1] <= result.seconds

    history = [Iteration(1, 0.5, 0, 0, 50.0, 0), Iteration(2, 3.0, 0, 0, 96.0, 0)]
    extensive = {"method": "extensive", "solver": "highs", "seconds": 60.0, "history": history}
    assert curves(made_up([{"method": "A"}, extensive]))["HiGHS"][3.0] == 100


@pytest.mark.parametrize("last_bound", [70.5, 85, 98, 99.8])
def test_convergence_has_a_panel_for_each_g_and_axes_that_can_be_read(made_up, last_bound):
    history = [Iteration(1, 0.1, 1, 0, 70.0, 0), Iteration(2, 0.2, 1, 0, last_bound, 0)]
    method = {"method": "extSDDiP-I-0", "base": "extSDDiP-I-0", "history": history}
    figure = convergence(made_up([method | {"G": 2}, method | {"G": 3}]), "seconds")
    assert [axes.get_title() for axes in figure.axes] == [
        f"Set 1: Σ=3, b=1, R=2, G={size}" for size in (2, 3)
    ]
    for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis):
        low, high = axis.get_view_interval()
        assert sum(low <= tick <= high for tick in axis.get_majorticklocs()) >= 2


def test_a_set_with_an_extra_method_is_kept_and_the_caption_names_the_method(made_up):
    lines = [{"set": name, "method": method} for name in ("s1", "s2", "s3") for method in "AB"]
    runs = made_up([*lines, {"set": "s3", "method": "C"}])
    assert performance_profile(runs).axes[0].get_ylabel() == "share of 3 runs (%)"
    assert "the same instances: C." in caption(runs)
