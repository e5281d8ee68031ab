"""Which of the paper's rows can be set against the authors' own runs, and why the rest cannot."""

from collections import Counter

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.runs import ROW
from suls.methods.catalogue import EXTENSIVE

# Where more of a set's bounds with one G exceed the optimum, its rows are no yardstick.
INVALID_SHARE = 0.1


def comparable_rows() -> pd.DataFrame:
    """The means of the authors' raw runs by `ROW`; `is_printed` marks those of Tables 6-14."""
    means = pd.DataFrame(published.raw_means())
    is_invalid = pd.MultiIndex.from_frame(means[["set", "G"]]).isin(_invalid_sizes())
    rows = means[~is_invalid].set_index(ROW)
    return rows.assign(is_printed=rows.index.isin(_printed_rows()))


def coverage() -> str:
    comparable, invalid = comparable_rows().index, _invalid_sizes()
    kinds: Counter[str] = Counter()
    for row in _printed_rows():
        named = dict(zip(ROW, row, strict=True))
        if row in comparable:
            kinds["comparable"] += 1
        elif named["method"] == EXTENSIVE:
            kinds["cplex"] += 1
        elif (named["set"], named["G"]) in invalid:
            kinds["invalid"] += 1
        else:
            kinds["no runs"] += 1
    return (
        f"Of the {kinds.total()} rows of Tables 6-14, {kinds['comparable']} can be compared with "
        f"the authors’ own runs. Of the others, {kinds['invalid']} have published lower bounds "
        f"above the optimum, {kinds['cplex']} are CPLEX on the extensive form, and "
        f"{kinds['no runs']} have no published runs."
    )


def _printed_rows() -> list[tuple[object, ...]]:
    return list(dict.fromkeys(tuple(line[name] for name in ROW) for line in published.printed()))


def _invalid_sizes() -> list[tuple[str, int]]:
    sums = pd.DataFrame(published.raw_means()).groupby(["set", "G"])[["invalid", "runs"]].sum()
    return list(sums.index[sums["invalid"] > INVALID_SHARE * sums["runs"]])
