"""Each claim, tested side by side on the authors' runs, on ours, and independently."""

import math
from typing import NamedTuple

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.records import Records
from suls.experiment.runs import KEY, ROW, setting
from suls.extensive import ROUNDING
from suls.files import Writer, write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.methods.stop_reason import StopReason
from suls.report.paper.claims import Claim, all_claims
from suls.report.paper.coverage import comparable_runs
from suls.report.paper.paired_test import CONTRADICTED, HOLDS, UNDECIDED, Comparison, compare
from suls.report.render import DASH, PlainTable, Section, figure, in_words, passages, render
from suls.report.statistics import percent_below

LARGE_TREE_SCENARIOS = 50_000
NOT_TESTABLE = "not testable"
MARKS = {HOLDS: "yes", CONTRADICTED: "no", UNDECIDED: "?"}
INDEPENDENT = {"independent": "Recursion", "independent_milp": "MILPs"}


class Way(NamedTuple):
    """Some runs to test the claims on."""

    name: str
    runs: pd.DataFrame
    has_milps: bool


class Finding(NamedTuple):
    """By the name of a way, a comparison for each of the claim's cases."""

    claim: Claim
    comparisons: dict[str, list[Comparison | None]]

    def verdict(self, way: Way) -> str:
        first, *others = self.comparisons[way.name]
        if not first or (self.claim.needs_milps and not way.has_milps):
            return NOT_TESTABLE
        against = HOLDS if first.verdict == CONTRADICTED else CONTRADICTED
        labels = [
            case.label
            for case, found in zip(self.claim.cases[1:], others, strict=True)
            if found and found.verdict == against
        ]
        return first.verdict + (f"; {against} on {in_words(labels)}" if labels else "")


def our_way(name: str, runs: pd.DataFrame) -> Way:
    """Without blank rows, of which the paper claims nothing, and small trees' extensive forms."""
    blank = [[line[name] for name in ROW] for line in published.printed() if line["gap"] is None]
    is_blank = pd.MultiIndex.from_frame(runs[ROW]).isin(list(map(tuple, blank)))
    is_small = runs["realizations"].astype(float) ** (runs["stages"] - 1) < LARGE_TREE_SCENARIOS
    runs = runs[~is_blank & ~(is_small & (runs["base"] == EXTENSIVE))]
    is_proven = (runs["protocol"] == "converged") & runs["certified_gap"].notna()
    runs = runs.assign(gap=runs["gap"].mask(is_proven, runs["certified_gap"]))
    return Way(name, runs, bool((runs["engine"] == "milp").any()))


def ways_of(records: Records) -> list[Way]:
    """One instance a row allows no test, unless the runs are on the paper's clock."""
    runs, references = records.paper_runs, records.references
    is_single = runs.groupby(ROW, dropna=False)["instance"].nunique().max() == 1
    if is_single and not (runs["protocol"] == "paper").all():
        return []
    ours = {"Ours": runs}
    if references:
        ours = {"Replay": runs, "As described": references["as_described"]}
        ours |= {name: references[folder] for folder, name in INDEPENDENT.items()}
        baselines = references["baselines"].query("base == @EXTENSIVE")
        for name, own in ours.items():
            ours[name] = pd.concat([own, baselines[~baselines["method"].isin(own["method"])]])
    ways = [our_way(*entry) for entry in ours.items()]
    if records.is_beside_theirs:
        partners = ways[0].runs[[*KEY, "optimum"]].drop_duplicates(KEY)
        ways.insert(0, Way("Theirs", comparable_runs(records.theirs).merge(partners), True))
    return ways


def _baselines(ways: list[Way]) -> dict[str, pd.DataFrame]:
    """The runs of each extensive form, those with rounds of inequalities first."""
    found: dict[str, pd.DataFrame] = {}
    for runs in (way.runs for way in ways if "base" in way.runs):
        started = runs[(runs["base"] == EXTENSIVE) & runs["gap"].notna()]
        found = dict(iter(started.groupby("method"))) | found
    return dict(sorted(found.items(), key=lambda entry: not any(setting(entry[1], "root_rounds"))))


def check(ways: list[Way]) -> list[Finding]:
    """Only the claims for which some way has rows."""
    findings = [
        Finding(claim, {way.name: [compare(way.runs, c) for c in claim.cases] for way in ways})
        for claim in all_claims(list(_baselines(ways)))
    ]
    return [found for found in findings if any(map(any, found.comparisons.values()))]


def verdict_table(findings: list[Finding], ways: list[Way]) -> PlainTable:
    lines = [[found.claim.statement, *map(found.verdict, ways)] for found in findings]
    header = ["Claim", *(way.name for way in ways)]
    return PlainTable("", header, lines, text=tuple(range(len(header))), wraps=True)


def _cell(found: Comparison | None) -> str:
    if not found or not math.isfinite(found.low):
        return DASH
    middle, margin = (found.low + found.high) / 2, (found.high - found.low) / 2
    # A verdict beside "0.00 ± 0.00" would look unfounded.
    digits = 4 if found.verdict != UNDECIDED and round(middle, 2) == 0 else 2
    return f"{figure(middle, digits)} ± {figure(margin, digits)} {MARKS[found.verdict]}"


def _case_table(found: Finding) -> PlainTable:
    cases = zip(found.claim.cases, *found.comparisons.values(), strict=True)
    lines = [[case.label, *map(_cell, cells)] for case, *cells in cases if any(cells)]
    counts = [str(first.instances) if first else DASH for first, *_ in found.comparisons.values()]
    lines.append(["Instances in the first case", *counts])
    return PlainTable("", ["Case", *found.comparisons], lines, (0,), breaks=(1, len(lines) - 1))


def _what_it_was_given(name: str, runs: pd.DataFrame) -> str:
    def given(key: str) -> str:
        return " or ".join(f"{value or 0:g}" for value in setting(runs, key)) or "unrecorded"

    search = "The solver’s search was off"
    if any(setting(runs, "search")):
        search = f"The solver’s search gave a bound in {(runs['engine'] != ROUNDING).sum()}"
    return (
        f"The form “{name}” had {given('time_limit')} s and {given('root_rounds')} rounds of "
        f"inequalities. The clock ended {(runs['stop_reason'] == StopReason.TIME_LIMIT).sum()} of "
        f"its {len(runs)} runs. {search}."
    )


def sections(records: Records) -> list[Section]:
    ways = ways_of(records)
    findings, baselines = check(ways), _baselines(ways)
    facts = {"ways": {way.name for way in ways}, "findings": findings, "longer": None}
    if records.references:
        runs = records.references["long_extensive"].query("set != 'set1' and method != @EXTENSIVE")
        facts["longer"] = percent_below(runs["lower_bound"], runs["optimum"])
    opening, about_baselines = passages("claims.txt.j2", **facts)
    parts = []
    for found in findings:
        part = Section(
            found.claim.statement, [found.claim.explanation], _case_table(found), is_part=True
        )
        if found.claim.is_on_extensive_form:
            given = [_what_it_was_given(*entry) for entry in baselines.items()]
            part = part._replace(notes=[*given, *about_baselines.paragraphs])
        parts.append(part)
    return [opening._replace(table=verdict_table(findings, ways) if findings else None), *parts]


def write_claims(records: Records, write: Writer = write_atomically) -> None:
    page = render("sections.md.j2", sections=sections(records), depth=1)
    write(records.folder / "claims.md", page)
