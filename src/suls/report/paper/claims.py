"""The paper's claims, each put as paired differences over instances that should be positive."""

import math
from typing import NamedTuple

import pandas as pd

from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.files import write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.report.render import DASH, PlainTable, figure, render
from suls.report.statistics import confidence_interval, percent_below

FAMILIES = ("I", "II", "I/II")
LARGE_TREE_SCENARIOS = 50_000
HOLDS, CONTRADICTED, UNDECIDED = "holds", "contradicted", "undecided"


class Comparison(NamedTuple):
    """The claim says that `first` exceeds `second` on average."""

    label: str
    instances: int
    first: float
    second: float
    low: float
    high: float

    @property
    def verdict(self) -> str:
        return HOLDS if self.low > 0 else CONTRADICTED if self.high < 0 else UNDECIDED


class Claim(NamedTuple):
    statement: str
    explanation: str
    sides: tuple[str, str]
    comparisons: list[Comparison]

    @property
    def verdict(self) -> str:
        verdicts = {comparison.verdict for comparison in self.comparisons}
        if len(verdicts) == 1:
            return verdicts.pop()
        return "holds in part" if HOLDS in verdicts else "not supported"

    @property
    def grid(self) -> PlainTable:
        header = ["Comparison", "Instances", *self.sides, "Difference", "95% interval", "Verdict"]
        lines = [
            [
                c.label,
                str(c.instances),
                *(figure(value, 2) for value in (c.first, c.second, c.first - c.second)),
                f"{figure(c.low, 2)} to {figure(c.high, 2)}" if math.isfinite(c.low) else DASH,
                c.verdict,
            ]
            for c in self.comparisons
        ]
        return PlainTable(self.statement, header, lines, text=(0, 6))


def _paired(label: str, first: pd.Series, second: pd.Series) -> list[Comparison]:
    """An instance counts once, as its mean over G, since its runs are not independent."""
    pairs = pd.concat([first, second], axis=1, keys=[0, 1]).dropna().groupby(level=[0, 1]).mean()
    if pairs.empty:
        return []
    interval = confidence_interval((pairs[0] - pairs[1]).to_numpy())
    return [Comparison(label, len(pairs), pairs[0].mean(), pairs[1].mean(), *interval)]


class _Runs:
    """Figures by method, indexed by set, instance and G. Repetitions are averaged."""

    def __init__(self, runs: pd.DataFrame) -> None:
        below = percent_below(runs["lower_bound"], runs["optimum"])
        levels = runs.groupby(ROW, dropna=False)["level"]
        top = levels.transform("max").where(levels.transform("median") == levels.transform("max"))
        above = -percent_below(runs["policy_cost"], runs["optimum"])
        figures = ["below", "above", "row_level", "gap", "seconds", "stages", "realizations"]
        runs = runs.assign(below=below, above=above, row_level=top.astype(float)).dropna(subset="G")
        by_run = runs.groupby(["set", "instance", "G", "method"], sort=False)
        self._runs = by_run[figures].mean().reset_index("method")

    def by_size(self, method: str, column: str) -> pd.Series:
        return self._runs.loc[self._runs["method"] == method, column]

    def at_own_level(self, family: str, level: int) -> pd.Series:
        """`below`, in the rows where most runs reached the level in their name, and none more."""
        method = f"{family}-{level}"
        return self.by_size(method, "below")[self.by_size(method, "row_level").isin([level])]

    def by_instance(self, method: str, column: str) -> pd.Series:
        return self.by_size(method, column).groupby(level=[0, 1]).mean()

    def ranked(self, method: str, column: str, rank: int) -> pd.Series:
        """For each instance, the run with the `rank`-th G in rising order; -1 is the largest."""
        values = self.by_size(method, column).sort_index()
        return values.groupby(level=[0, 1]).nth(rank).droplevel("G")


def _subtrees(runs: _Runs) -> Claim:
    found = []
    for method in (f"extSDDiP-{family}-0" for family in FAMILIES):
        found += _paired(method, runs.by_instance("SDDiP", "gap"), runs.by_instance(method, "gap"))
    explanation = "Gaps in percent, with no inequalities on either side."
    return Claim("Subtrees beat plain SDDiP", explanation, ("SDDiP", "Subtrees"), found)


def _equal_clocks(runs: _Runs) -> Claim:
    """For runs under the paper's protocol, where a clock and not a budget ends them."""
    found = []
    for column, label in (("below", "Lower bound"), ("above", "Policy’s cost"), ("gap", "Gap")):
        subtrees = runs.ranked("extSDDiP-I/II-2", column, 0)
        found += _paired(label, runs.by_instance("SDDiP", column), subtrees)
    explanation = (
        "SDDiP and extSDDiP-I/II-2 with its smallest G had the same time limit. The lower bound "
        "and the policy’s exact cost are given as their distance from the optimum, and all figures "
        "are in percent. A verdict rests on no more instances than its line shows."
    )
    statement = "Subtrees beat plain SDDiP at equal clocks"
    return Claim(statement, explanation, ("SDDiP", "Subtrees"), found)


def _inequalities(runs: _Runs) -> list[Claim]:
    paths, trees = [], []
    for family in (f"extSDDiP-{family}" for family in FAMILIES):
        none, path, tree = (runs.at_own_level(family, level) for level in range(3))
        paths += _paired(family, none, path)
        trees += _paired(family, none - path, path - tree)
    rows = (
        " A row counts only if its level is what its name says: as the authors ran it, level 1 "
        "adds tree inequalities in Phase II, and a budget can end before a level is reached."
    )
    distance = f"The lower bound's distance from the optimum, in percent, at equal G.{rows}"
    gain = f"Points by which each family brings the lower bound nearer the optimum.{rows}"
    return [
        Claim("Path inequalities tighten the bounds", distance, ("Level 0", "Level 1"), paths),
        Claim("Tree inequalities add less", gain, ("Path", "Tree"), trees),
    ]


def _large_trees(runs: _Runs) -> Claim:
    stages, branches = (runs.by_instance(EXTENSIVE, name) for name in ("stages", "realizations"))
    baseline = runs.by_instance(EXTENSIVE, "gap")[branches ** (stages - 1) >= LARGE_TREE_SCENARIOS]
    found = []
    for method in (f"extSDDiP-{family}-2" for family in FAMILIES):
        found += _paired(method, baseline, runs.ranked(method, "gap", 0))
    return Claim(
        "Decomposition beats the extensive form on large trees",
        f"Gaps in percent on trees of {LARGE_TREE_SCENARIOS:,} scenarios or more, with the "
        "smallest G. The extensive form has the solver and time limit that the tables state.",
        ("Extensive", "Decomposed"),
        found,
    )


def _large_sizes(runs: _Runs) -> list[Claim]:
    def largest_against_next(column: str) -> list[Comparison]:
        return [
            comparison
            for method in (f"extSDDiP-{family}-2" for family in FAMILIES)
            for comparison in _paired(method, *(runs.ranked(method, column, r) for r in (-1, -2)))
        ]

    sides = ("Largest G", "Next largest")
    gaps = (
        "Gaps in percent. The paper's largest subtrees left CPLEX time for few iterations. Under "
        "replay, the rows marked † inherit those counts as budgets."
    )
    return [
        Claim("Too large a G hurts the gap", gaps, sides, largest_against_next("gap")),
        Claim("Too large a G costs time", "Seconds a run.", sides, largest_against_next("seconds")),
    ]


def check(frame: pd.DataFrame) -> list[Claim]:
    """Only the claims for which the experiment has rows."""
    runs = _Runs(frame)
    claims = [_subtrees(runs), *_inequalities(runs), _large_trees(runs), *_large_sizes(runs)]
    if (frame["protocol"] == "paper").all():
        claims.insert(0, _equal_clocks(runs))
    return [claim for claim in claims if claim.comparisons]


def write_claims(records: Records) -> None:
    page = render("claims.md.j2", claims=check(records.runs))
    write_atomically(records.folder / "claims.md", page)
