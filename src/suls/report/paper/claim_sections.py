"""The verdicts on the claims, as tables and text."""

from itertools import groupby

import pandas as pd

from suls.experiment.records import Records
from suls.experiment.runs import setting
from suls.extensive import ROUNDING
from suls.files import Writer, write_atomically
from suls.methods.catalogue import EXTENSIVE
from suls.methods.stop_reason import StopReason
from suls.report.paper.claim_tests import Verdict, check
from suls.report.paper.evidence import Evidence, all_evidence, baselines_in
from suls.report.paper.paired_test import TIE_POINTS
from suls.report.paper.verdicts import GAP_POINTS
from suls.report.render import DASH, PlainTable, Section, in_words, numbered, passages, render
from suls.report.statistics import percent_below


def _verdict_table(verdicts: list[Verdict]) -> PlainTable:
    lines: list[list[str]] = []
    breaks, before = [], None
    for verdict in verdicts:
        claim, found = verdict.claim, verdict.deciding
        if claim != before:
            breaks.append(len(lines))
        counts = map(str, (found.in_favour, found.tied, found.against))
        statement = claim.statement * (claim != before)
        lines.append([statement, verdict.evidence, found.effect, *counts, verdict.words])
        before = claim
    header = ["Claim or question", "Runs", "Effect", "For", "Tied", "Against", "Verdict"]
    caption = (
        "Each verdict, with the effect on the gap in points, its 95% interval, and the numbers of "
        "instances that speak for it, tie, and speak against it."
    )
    return PlainTable("", header, lines, (0, 1, 6), breaks=tuple(breaks), caption=caption)


def _exceptions(verdicts: list[Verdict]) -> list[str]:
    """A note for each verdict that some of its cases speak against."""
    notes = []
    for verdict in verdicts:
        if cases := [f"{label} ({case.effect})" for label, case in verdict.exceptions.items()]:
            notes.append(
                f"Contrary evidence on “{verdict.claim.statement}”, in the runs "
                f"“{verdict.evidence}”: {'; '.join(cases)}."
            )
    return notes


def opening(evidence: list[Evidence], verdicts: list[Verdict]) -> Section:
    """How a claim is tested, and on which runs."""
    facts = {"names": {own.name for own in evidence}, "verdicts": verdicts}
    return passages("claims.txt.j2", **facts, points=GAP_POINTS, tie=TIE_POINTS)[0]


def by_case(records: Records, evidence: list[Evidence], verdicts: list[Verdict]) -> list[Section]:
    """A part for each claim, with its effect in each case."""
    parts = []
    for claim, same in groupby(verdicts, key=lambda verdict: verdict.claim):
        own = list(same)
        lines = [
            [label, *(v.cases[label].effect if label in v.cases else DASH for v in own)]
            for label in (case.label for case in claim.cases)
            if any(label in verdict.cases for verdict in own)
        ]
        header = ["Case", *(verdict.evidence for verdict in own)]
        table = PlainTable("", header, lines, (0,), breaks=(1,), caption=claim.explanation)
        notes = _about_baselines(records, evidence) if claim.is_on_extensive_form else []
        parts.append(Section(claim.statement, table=table, notes=notes, is_part=True))
    return parts


def _about_baselines(records: Records, evidence: list[Evidence]) -> list[str]:
    notes = [_what_it_was_given(*entry) for entry in baselines_in(evidence).items()]
    notes.append(
        "Without the search, the bound comes from the LP, and the plan from our own local search. "
        "Where the clock ends the first LP, as on 20 stages, the bound is weaker than the LP’s "
        "value. So this tests HiGHS, and is no verdict on CPLEX."
    )
    if records.references:
        runs = records.references["long_extensive"]
        runs = runs[(runs["set"] != "set1") & (runs["method"] != EXTENSIVE)]
        short = percent_below(runs["lower_bound"], runs["optimum"])
        notes.append(
            f"With 1,800 s and the search, the plain form’s lower bound still lies "
            f"{short.min():.0f} to {short.max():.0f}% below the optimum, on one instance each of "
            f"{len(short)} large shapes."
        )
    return notes


def _what_it_was_given(name: str, runs: pd.DataFrame) -> str:
    def given(key: str) -> str:
        return in_words([f"{value or 0:g}" for value in setting(runs, key)] or ["unrecorded"], "or")

    search = "The solver’s search was off"
    if any(setting(runs, "search")):
        search = f"The solver’s search gave a bound in {(runs['engine'] != ROUNDING).sum()}"
    return (
        f"The form “{name}” had {given('time_limit')} s and {given('root_rounds')} rounds of "
        f"inequalities. The clock ended {(runs['stop_reason'] == StopReason.TIME_LIMIT).sum()} of "
        f"its {len(runs)} runs. {search}."
    )


def with_verdicts(section: Section, verdicts: list[Verdict]) -> Section:
    if not verdicts:
        return section
    return section._replace(table=_verdict_table(verdicts), notes=_exceptions(verdicts))


def sections(records: Records) -> list[Section]:
    evidence = all_evidence(records)
    verdicts = check(evidence)
    first = with_verdicts(opening(evidence, verdicts), verdicts)
    return [first, *by_case(records, evidence, verdicts)]


def write_claims(records: Records, write: Writer = write_atomically) -> None:
    page = render("sections.md.j2", sections=numbered(sections(records)), depth=1)
    write(records.folder / "claims.md", page)
