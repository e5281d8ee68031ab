"""The figures' names and captions, apart from the drawing so that the workflow loads fast."""

from suls.experiment.authors.workbooks import their_runs
from suls.experiment.plan.plan import Plan

PROFILE_PERCENT = 5
_CONVERGENCE = (
    "How the lower bound approaches the optimum, as a mean over the instances of each shape, with "
    "each method's smallest G. With repetitions, the band runs from the best seed to the worst."
)
FIGURES = {
    "paired_differences": "How far each run’s bounds lie from those of the authors’ run. The "
    "steeper a curve at 0, the more runs repeat theirs. The axis is linear within 0.01%.",
    "ours_against_published": "Each row's mean against the published one. On the grey line the "
    "two are equal.",
    "gap_against_g": "The mean gap of each row, by the number of stages in a macro-stage.",
    "bounds_against_iterations": f"{_CONVERGENCE} A method that has no iterations is a point.",
    "bounds_against_time": "The same by time. A method that keeps no history is a point, where it "
    "stopped.",
    "performance_profile": f"Time to bring the lower bound within {PROFILE_PERCENT}% of the "
    "optimum, with the smallest G. A curve ends at the share of runs in which the method got "
    "there before it stopped.",
}


def campaign_figures(plan: Plan) -> dict[str, str]:
    """Those for which the experiment has rows."""
    has_rows = {
        "paired_differences": plan.has_published_rows and bool(their_runs(plan.config.archive)),
        "ours_against_published": plan.has_published_rows,
        "gap_against_g": len({row.G for row in plan.rows if row.method.phases}) > 1,
    }
    return {name: caption for name, caption in FIGURES.items() if has_rows.get(name, True)}
