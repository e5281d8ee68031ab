"""Which of the paper's rows can be set against the authors' own runs."""

from functools import cache

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.runs import ROW

# Where more of a set's bounds with one G exceed the optimum, its rows are no yardstick.
INVALID_SHARE = 0.1


def comparable_rows() -> pd.DataFrame:
    """The means of the authors' raw runs by `ROW`; `is_printed` marks those of Tables 6-14."""
    means = pd.DataFrame(published.raw_means())
    is_invalid = pd.MultiIndex.from_frame(means[["set", "G"]]).isin(invalid_sizes())
    rows = means[~is_invalid].set_index(ROW)
    return rows.assign(is_printed=rows.index.isin(_printed_rows()))


def _printed_rows() -> list[tuple[object, ...]]:
    return list(dict.fromkeys(tuple(line[name] for name in ROW) for line in published.printed()))


@cache
def invalid_sizes() -> list[tuple[str, int]]:
    sums = pd.DataFrame(published.raw_means()).groupby(["set", "G"])[["invalid", "runs"]].sum()
    return list(sums.index[sums["invalid"] > INVALID_SHARE * sums["runs"]])
