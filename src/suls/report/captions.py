"""The figures' names and captions, apart from the drawing so that the workflow loads fast."""

FORMATS = ("pdf", "svg")
PROFILE_PERCENT = 5
FIGURES = {
    "ours_against_published": "Each row's mean against the published one. On the grey line the "
    "two are equal.",
    "gap_against_g": "The mean gap of each row, by the number of stages in a macro-stage.",
    "bounds_against_time": "How the lower bound approaches the optimum on the first instance of "
    "each shape, with the smallest G. A cross is the extensive form's bound when it stopped.",
    "performance_profile": f"Time to bring the lower bound within {PROFILE_PERCENT}% of the "
    "optimum, with the smallest G. A curve ends at the share of instances on which the method "
    "got there before it stopped.",
}
PAIRED_FIGURES = {
    "paired_differences": "How far each run’s bounds lie from those of the authors’ run. The "
    "steeper a curve at 0, the more runs repeat theirs. The axis is linear within 0.01%.",
}
EXAMPLE_FIGURES = {
    "figure_1": "Figure 1. The scenario tree of Example 1. A node is labelled with its stage and "
    "its realization.",
    "figure_2": "Figure 2. The three cuts below the true cost-to-go at each whole stock, and on "
    "the right the stocks where each is highest.",
}


def campaign_figures(has_their_runs: bool) -> dict[str, str]:
    return PAIRED_FIGURES | FIGURES if has_their_runs else FIGURES
