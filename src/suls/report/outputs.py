"""The names of a report's files, apart from the drawing so that the workflow loads fast."""

FORMATS = ("pdf", "svg")
EXAMPLE_FIGURES = {
    "figure_1": "Figure 1. The scenario tree of Example 1. A node is labelled with its stage and "
    "its realization.",
    "figure_2": "Figure 2. The three cuts below the true cost-to-go at each whole stock, and on "
    "the right the stocks where each is highest.",
}
