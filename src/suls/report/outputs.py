"""The names of a report's files, apart from the drawing so that the workflow loads fast."""

from collections.abc import Collection
from typing import Any

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import their_runs
from suls.experiment.plan.campaign import Campaign
from suls.experiment.plan.cases import slug
from suls.experiment.plan.config import Config
from suls.experiment.plan.variants import table_variants

FORMATS = ("pdf", "svg")
FROM_HISTORY = ("bounds_against_iterations", "bounds_against_time", "performance_profile")
PAIRED_DIFFERENCES, EFFECTS = "paired_differences", "effects"
# The figures of the reproduction report, which the page shows too.
SHARED_CAPTIONS = {
    PAIRED_DIFFERENCES: "How far each run’s bounds lie from those of the authors’ run. The "
    "steeper a curve at 0, the more runs repeat theirs. The axis is linear within 0.01%.",
    EFFECTS: "The effect behind each verdict, with its 95% interval. In the grey band it is not "
    "material. The axis is linear within that band, and logarithmic outside. A hollow mark rests "
    "on the authors’ clock. The counts are of instances for, tied and against.",
}
# Example 1's tables, as the page reads them.
EXAMPLE_TABLES = "tables.json"
EXAMPLE_FIGURES = {
    "figure_1": "Figure 1. The scenario tree of Example 1. A node is labelled with its stage and "
    "its realization.",
    "figure_2": "Figure 2. The three cuts below the true cost-to-go at each whole stock, and on "
    "the right the stocks where each is highest.",
}


def figure_names(
    rows: Collection[tuple[Any, ...]],
    sizes: Collection[int],
    has_their_runs: bool,
    has_verdicts: bool,
) -> list[str]:
    """Those for which an experiment has `rows`. `sizes` are the G of its decompositions."""
    is_published = published.has_any(rows)
    has_rows = {
        EFFECTS: is_published and has_verdicts,
        PAIRED_DIFFERENCES: is_published and has_their_runs,
        "ours_against_published": is_published,
        "gap_against_g": len(sizes) > 1,
    }
    return [*(name for name in has_rows if has_rows[name]), *FROM_HISTORY]


def has_verdicts(campaign: Campaign) -> bool:
    """They take the authors' runs of a row, on more than one instance."""
    theirs = their_runs(campaign.config.archive)
    return any(
        sum((case.name, row.G, row.name) in theirs for case in row.cases) > 1
        for row in campaign.rows
    )


def sensitivities(config: Config) -> dict[str, tuple[str, str]]:
    """By a figure's name: its table, and the `by` or the swept name along its axis."""
    found = {}
    for name in config.table_names:
        swept = (key for variant in table_variants(config, name) for key in variant.swept)
        for key in (*config.tables[name].by, *swept):
            found[slug(f"{name}_by_{key}")] = name, key
    return found
