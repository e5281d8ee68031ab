"""One figure against another on the same instances, in our runs or in the authors'."""

from typing import NamedTuple

import pandas as pd

from suls.experiment.plan.cases import draw_of
from suls.report.statistics import confidence_interval, percent_below

HOLDS, CONTRADICTED, UNDECIDED = "holds", "contradicted", "undecided"


class Side(NamedTuple):
    """The runs of a method that match every column given."""

    method: str
    G: int | tuple[int, ...] | None = None
    set: str | tuple[str, ...] | None = None
    realizations: int | None = None

    def figures(self, runs: pd.DataFrame, column: str) -> pd.Series:
        """By set, instance and G, as a mean over the repetitions."""
        for name, wanted in self._asdict().items():
            if wanted is not None:
                runs = runs[runs[name].isin(wanted if isinstance(wanted, tuple) else [wanted])]
        figures = {
            "gap": runs["gap"],
            "shortfall": percent_below(runs["lower_bound"], runs["optimum"]),
        }
        return figures[column].groupby([runs["set"], runs["instance"], runs["G"]]).mean()


class Contrast(NamedTuple):
    label: str
    first: Side
    second: Side
    column: str = "gap"


class Comparison(NamedTuple):
    """The 95% interval of the mean of the first side less the second."""

    instances: int
    low: float
    high: float

    @property
    def verdict(self) -> str:
        return HOLDS if self.low > 0 else CONTRADICTED if self.high < 0 else UNDECIDED


def compare(runs: pd.DataFrame, case: Contrast) -> Comparison | None:
    sides = [side.figures(runs, case.column) for side in (case.first, case.second)]
    if len(shared := sides[0].index.intersection(sides[1].index)):
        sides = [side[shared] for side in sides]  # Methods that choose their G meet at equal G.
    # An instance counts once, since its runs are not independent, and so do those of one draw.
    pairs = pd.concat([side.groupby(level=[0, 1]).mean() for side in sides], axis=1, keys=[0, 1])
    pairs = pairs.dropna().rename(index=draw_of, level=1).groupby(level=[0, 1]).mean()
    if pairs.empty:
        return None
    interval = confidence_interval((pairs[0] - pairs[1]).to_numpy())
    return Comparison(len(pairs), *interval)
