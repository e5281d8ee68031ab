"""One figure against another on the same instances, in our runs or in the authors'."""

import math
from typing import NamedTuple

import pandas as pd

from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.plan.cases import draw_of
from suls.experiment.runs import KEY
from suls.report.render import DASH, PlainTable, figure
from suls.report.statistics import confidence_interval, percent_below

HOLDS, CONTRADICTED, UNDECIDED = "holds", "contradicted", "undecided"


class Side(NamedTuple):
    """The runs of a method that match every column given."""

    method: str
    G: int | None = None
    set: str | None = None
    realizations: int | None = None
    instance: tuple[str, ...] | None = None

    def figures(self, runs: pd.DataFrame, column: str) -> pd.Series:
        """By set, instance and G, as a mean over the repetitions."""
        for name, wanted in self._asdict().items():
            if wanted is not None:
                runs = runs[runs[name].isin(wanted if isinstance(wanted, tuple) else [wanted])]
        figures = {
            "gap": runs["gap"],
            "shortfall": percent_below(runs["lower_bound"], runs["optimum"]),
            "excess": -percent_below(runs["policy_cost"], runs["optimum"]),
        }
        return figures[column].groupby([runs["set"], runs["instance"], runs["G"]]).mean()


class Contrast(NamedTuple):
    label: str
    first: Side
    second: Side
    column: str = "gap"


class Comparison(NamedTuple):
    """The means of two sides, and the 95% interval of the first less the second."""

    label: str
    instances: int
    first: float
    second: float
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
    return Comparison(case.label, len(pairs), pairs[0].mean(), pairs[1].mean(), *interval)


def their_frame(runs: pd.DataFrame, theirs: TheirRuns) -> pd.DataFrame:
    """The authors' partner of each of our runs, in the columns that `Side` reads."""
    if not theirs:
        return runs[:0]
    known = pd.DataFrame(theirs.values()).rename(columns={"file": "instance"})
    # Table 14 prints these as I/II, and their workbook has them as Phase I.
    is_relabelled = (known["stages"] == 20) & (known["G"] == 10)
    known["method"] = known["method"].mask(
        is_relabelled, known["method"].str.replace("-I-", "-I/II-")
    )
    bounds = known[["lower_bound", "upper_bound"]]
    known["gap"] = percent_below(bounds.min(axis=1, skipna=False), bounds.max(axis=1))
    ours = runs[[*KEY, "optimum"]].drop_duplicates(KEY)
    return known.merge(ours, on=KEY).assign(policy_cost=math.nan)


def comparison_table(
    sides: tuple[str, str], ours: list[Comparison], theirs: list[Comparison | None]
) -> PlainTable:
    def cells(found: Comparison | None) -> list[str]:
        if found is None:
            return [DASH] * 4
        interval = f"{figure(found.low, 2)} to {figure(found.high, 2)}"
        means = figure(found.first, 2), figure(found.second, 2)
        return [*means, interval if math.isfinite(found.low) else DASH, found.verdict]

    columns = [*sides, "Interval", "Verdict"]
    lines = [[found.label, str(found.instances), *cells(found)] for found in ours]
    if not any(theirs):
        return PlainTable("", ["Case", "Instances", *columns], lines, text=(0, 5))
    lines = [[*line, *cells(found)] for line, found in zip(lines, theirs, strict=True)]
    groups = ("", 2), ("Ours", 4), ("Theirs", 4)
    return PlainTable("", ["Case", "Instances", *columns * 2], lines, (0, 5, 9), groups)
