"""What the authors' own figures show to be amiss in the paper."""

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import TheirRuns
from suls.report.paper.printed_tables import SETS, not_their_means
from suls.report.render import Section, in_words
from suls.report.statistics import SOLVER_GAP, percent_below


def errors(rows: pd.DataFrame, runs: pd.DataFrame, theirs: TheirRuns) -> Section:
    converted = rows[[*map(published.is_over_lower_bound, rows.to_dict("records"))]]
    shift = converted["printed_gap"] - converted["published_gap"]
    others = not_their_means(rows)["tables"].value_counts().sort_index()
    places = in_words([f"{count} in Table {table}" for table, count in others.items()])
    return Section(
        "Errors found in the paper",
        [
            *_invalid_bounds(runs, theirs),
            f"In Table 14, {len(converted)} gaps are divided by the lower bound, and not by the "
            f"upper bound as elsewhere. That makes them {shift.min():.1f} to {shift.max():.1f} "
            "points larger.",
            f"Some printed gaps are not the mean of the published runs on their set’s instances: "
            f"{places}. Those means were taken over further runs.",
            "The manual’s page on the published numbers lists smaller slips, such as a caption and "
            "some tree sizes.",
        ],
    )


def _invalid_bounds(runs: pd.DataFrame, theirs: TheirRuns) -> list[str]:
    optima = runs.groupby("instance")["optimum"].first()
    known = pd.DataFrame(theirs.values()).join(optima, on="file", how="inner")
    excess = -percent_below(known["lower_bound"], known["optimum"])
    invalid = known[excess > SOLVER_GAP]
    if invalid.empty:
        return []
    most = invalid.value_counts(["set", "G"]).head(2)
    places = in_words(
        [f"{count} on {SETS[name]} with G={size}" for (name, size), count in most.items()]
    )
    return [
        f"Of their {len(known):,} published lower bounds on these instances, {len(invalid)} exceed "
        f"the optimum by more than {SOLVER_GAP}%, among them {places}. Their repository notes that "
        "a subproblem’s incumbent was taken as a bound when a time limit stopped it. The target "
        "audit lists each, with its sheet and row."
    ]
