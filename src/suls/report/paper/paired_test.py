"""One figure against another on the same instances, in our runs or in the authors'."""

from typing import NamedTuple

import pandas as pd

from suls.experiment.plan.cases import draw_of
from suls.report.paper.verdicts import GAP_POINTS
from suls.report.render import figure
from suls.report.statistics import confidence_interval, percent_below

HOLDS, CONTRADICTED, UNDECIDED = "holds", "contradicted", "undecided"
IMMATERIAL = "no material difference"
# Two gaps that differ by no more points than this are a tie.
TIE_POINTS = 0.01


class Side(NamedTuple):
    """The runs of a method that match every column given."""

    method: str
    G: int | tuple[int, ...] | None = None
    set: str | tuple[str, ...] | None = None
    realizations: int | None = None
    has_inequalities: bool | None = None

    def figures(self, runs: pd.DataFrame, column: str) -> pd.Series:
        """By set, instance and G, as a mean over the repetitions."""
        runs = runs.assign(has_inequalities=runs["inequalities"].fillna(0) > 0)
        for name, wanted in self._asdict().items():
            if wanted is not None:
                runs = runs[runs[name].isin(wanted if isinstance(wanted, tuple) else [wanted])]
        if isinstance(self.G, tuple) and set(runs["G"]) != set(self.G):
            runs = runs[:0]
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
    """The 95% interval of the mean of the first side less the second, in points.

    The instances are counted by the sign of that difference.
    """

    low: float
    high: float
    in_favour: int
    tied: int
    against: int

    @property
    def instances(self) -> int:
        return self.in_favour + self.tied + self.against

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def effect(self) -> str:
        return f"{figure(self.mean, 1)} ± {figure(self.high - self.mean, 1)}"

    @property
    def verdict(self) -> str:
        """A difference that would not keep a row from being reproduced decides nothing here."""
        if self.low >= -GAP_POINTS and self.high <= GAP_POINTS:
            return IMMATERIAL
        return HOLDS if self.low > 0 else CONTRADICTED if self.high < 0 else UNDECIDED


def compare(runs: pd.DataFrame, case: Contrast) -> Comparison | None:
    """None where the two sides share too few instances for an interval."""
    sides = [side.figures(runs, case.column) for side in (case.first, case.second)]
    if len(shared := sides[0].index.intersection(sides[1].index)):
        sides = [side[shared] for side in sides]  # Methods that choose their G meet at equal G.
    # An instance counts once, since its runs are not independent, and so do those of one draw.
    pairs = pd.concat([side.groupby(level=[0, 1]).mean() for side in sides], axis=1, keys=[0, 1])
    pairs = pairs.dropna().rename(index=draw_of, level=1).groupby(level=[0, 1]).mean()
    if len(pairs) < 2:
        return None
    differences = (pairs[0] - pairs[1]).to_numpy()
    in_favour, against = (int((sign * differences > TIE_POINTS).sum()) for sign in (1, -1))
    tied = len(differences) - in_favour - against
    return Comparison(*confidence_interval(differences), in_favour, tied, against)
