"""What the supplement claims or compares, tested on the cases that it names."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.files import Writer, write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.methods.extensive import ROUNDING
from suls.report.paper.paired_test import (
    HOLDS,
    Comparison,
    Contrast,
    Side,
    compare,
    comparison_table,
    their_frame,
)
from suls.report.paper.printed_tables import SETS
from suls.report.render import Section, render

LARGE_TREE_SCENARIOS = 50_000
FIRST_SETS = ["set1", "set2", "set3", "set4"]
HOW = (
    "Each line compares two figures on the same instances, and an instance counts once, as its "
    "mean over the rows of a side. The line holds if the 95% interval of the first less the second "
    "lies above 0, and is contradicted if it lies below. Figures are gaps in percent unless a line "
    "says otherwise."
)
WITH_THEIRS = " The authors’ runs on the same instances take the same test."
TOO_FEW = (
    "With one instance a row, no claim is judged. The source repository of suls has a report that "
    "judges them, as results/reference/archive/reproduction.md; an installed package lacks it."
)


class Claim(NamedTuple):
    """It says that in each case the first of `sides` has the larger figure."""

    statement: str
    explanation: str
    sides: tuple[str, str]
    cases: list[Contrast]


class Finding(NamedTuple):
    claim: Claim
    ours: list[Comparison]
    theirs: list[Comparison | None]

    @property
    def verdict(self) -> str:
        verdicts = [comparison.verdict for comparison in self.ours]
        if len(set(verdicts)) == 1:
            return verdicts[0]
        held = verdicts.count(HOLDS)
        return f"holds in {held} of {len(verdicts)} cases" if held else "not supported"


def _appendix_e() -> Iterator[Claim]:
    def both_phases(size: int, branches: int) -> Side:
        return Side("extSDDiP-I/II-2", G=size, set="set20", realizations=branches)

    def plain(branches: int) -> Side:
        return Side("SDDiP", set="set20", realizations=branches)

    yield Claim(
        "On 20 stages, G = 2, 4 or 5 is better than G = 1",
        "Appendix E says so of extSDDiP-I/II-2 against SDDiP, in Table 14.",
        ("SDDiP", "Subtrees"),
        [Contrast(f"R={r}, G={g}", plain(r), both_phases(g, r)) for r in (2, 3) for g in (2, 4, 5)],
    )
    cases = [Contrast(f"R={r}, against G=5", both_phases(10, r), both_phases(5, r)) for r in (2, 3)]
    yield Claim(
        "On 20 stages, G = 10 is worse again",
        "Appendix E says so, and that with R=3 it is worse than SDDiP. Many of the authors’ lower "
        "bounds with G=10 exceed the optimum; where one exceeds their upper bound too, the gap is "
        "divided by it. Our runs get their iteration counts, but no clock stops a subproblem.",
        ("G=10", "Smaller G"),
        [*cases, Contrast("R=3, against SDDiP", both_phases(10, 3), plain(3))],
    )

    def on_set_2(phases: str, size: int) -> Side:
        return Side(f"extSDDiP-{phases}-2", G=size, set="set2", realizations=20)

    places = {"I/II": "Table 2", "I": "Table 7"}
    yield Claim(
        "On Set 2 with R=20, G = 3 is worse than G = 2",
        "Appendix E says so of Tables 2 and 11. Table 11 leaves those rows blank, so Table 7, "
        "which has them for Phase I alone, takes its place.",
        ("G=3", "G=2"),
        [
            Contrast(f"{place}, {name}-2", on_set_2(name, 3), on_set_2(name, 2))
            for name, place in places.items()
        ],
    )


def _appendix_d() -> Iterator[Claim]:
    def by_table(first: str, second: str) -> list[Contrast]:
        return [
            Contrast(
                f"Table {start + place}, {SETS[name]}",
                Side(first.format(f"extSDDiP-{phase}"), set=name),
                Side(second.format(f"extSDDiP-{phase}"), set=name),
            )
            for phase, start in (("I", 6), ("II", 10))
            for place, name in enumerate(FIRST_SETS)
        ]

    place = "Appendix D sets out to assess this, and draws no conclusion in words."
    yield Claim(
        "Subtrees narrow the gap",
        f"{place} Neither side has inequalities.",
        ("SDDiP", "Subtrees"),
        by_table("SDDiP", "{}-0"),
    )
    yield Claim(
        "Inequalities narrow the gap", place, ("Level 0", "Level 2"), by_table("{}-0", "{}-2")
    )
    yield Claim(
        "A first phase narrows the gap",
        f"{place} Tables 10-13 stand against Tables 1-4, at level 2.",
        ("Phase II", "Both"),
        [
            Contrast(SETS[name], Side("extSDDiP-II-2", set=name), Side("extSDDiP-I/II-2", set=name))
            for name in FIRST_SETS
        ],
    )


def _against_the_extensive_form(runs: pd.DataFrame) -> Claim:
    is_large = runs["realizations"].astype(float) ** (runs["stages"] - 1) >= LARGE_TREE_SCENARIOS
    baselines = runs[is_large & (runs["base"] == EXTENSIVE) & runs["gap"].notna()]
    cases, searches = [], []
    for name, own in baselines.groupby("method", sort=False):
        baseline = Side(name, instance=tuple(own["instance"]))
        for phases in ("I", "II", "I/II"):
            rival = Side(f"extSDDiP-{phases}-2", G=2)
            cases.append(Contrast(f"{name}, {phases}-2", baseline, rival))
            cases.append(Contrast(f"{name}, {phases}-2, shortfall", baseline, rival, "shortfall"))
        searches.append(
            f" In {(own['engine'] != ROUNDING).sum()} of the {len(own)} runs of {name}, a bound "
            "came from the solver’s search; in the others, both are from the LP and our own plan."
        )
    return Claim(
        "Decomposition beats the extensive form on large trees",
        f"The rows CPX of Tables 7-9 and 11-14 show this. It is tested on trees of "
        f"{LARGE_TREE_SCENARIOS:,} scenarios or more, with G=2, against each extensive form that "
        f"was run, with our solver and clock.{''.join(searches)}",
        ("Extensive", "Decomposed"),
        cases,
    )


def _at_equal_clocks(runs: pd.DataFrame) -> Claim:
    sizes = runs.loc[runs["method"] == "extSDDiP-I/II-2", "G"]
    sides = Side("SDDiP"), Side("extSDDiP-I/II-2", G=sizes.min() if len(sizes) else None)
    figures = {"shortfall": "Lower bound", "excess": "Policy’s cost", "gap": "Gap"}
    return Claim(
        "Subtrees beat plain SDDiP at equal clocks",
        "In every table of the paper, both methods have the same time limit, and so they have "
        "here. The lower bound and the policy’s exact cost are given as their distance from the "
        "optimum. All shapes are pooled, with the smallest G.",
        ("SDDiP", "Subtrees"),
        [Contrast(label, *sides, column) for column, label in figures.items()],
    )


def _has_one_instance_a_row(runs: pd.DataFrame) -> bool:
    return bool(runs.groupby(ROW, dropna=False)["instance"].nunique().max() == 1)


def _without_blank_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """The paper can claim nothing of them, and their budgets are borrowed from other rows."""
    blank = {
        tuple(line[name] for name in ROW) for line in published.printed() if line["gap"] is None
    }
    return runs[[row not in blank for row in runs[ROW].itertuples(index=False, name=None)]]


def check(runs: pd.DataFrame, theirs: TheirRuns | None = None) -> list[Finding]:
    """Only the claims and cases for which the experiment has rows."""
    claims = [_at_equal_clocks(runs)] if (runs["protocol"] == "paper").all() else []
    if not _has_one_instance_a_row(runs):
        claims += [*_appendix_e(), *_appendix_d(), _against_the_extensive_form(runs)]
    runs = _without_blank_rows(runs)
    their_runs, found = their_frame(runs, theirs or {}), []
    for claim in claims:
        tested = {case: result for case in claim.cases if (result := compare(runs, case))}
        if tested:
            found.append(
                Finding(claim, [*tested.values()], [compare(their_runs, c) for c in tested])
            )
    return found


def sections(runs: pd.DataFrame, theirs: TheirRuns) -> list[Section]:
    found = check(runs, theirs)
    opening = HOW + (WITH_THEIRS if any(any(finding.theirs) for finding in found) else "")
    if not found:
        lacking = "This experiment has none of the rows that the claims rest on."
        opening = TOO_FEW if _has_one_instance_a_row(runs) else lacking
    parts = [
        Section(
            f"{finding.claim.statement}: {finding.verdict}",
            [finding.claim.explanation],
            comparison_table(finding.claim.sides, finding.ours, finding.theirs),
            is_part=True,
        )
        for finding in found
    ]
    return [Section("The paper’s claims", [opening]), *parts]


def write_claims(records: Records, write: Writer = write_atomically) -> None:
    parts = sections(records.paper_runs, records.theirs)
    write(records.folder / "claims.md", render("sections.md.j2", sections=parts, depth=1))
