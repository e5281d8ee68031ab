"""The reproduction report as an article. Its text is a template, and its numbers come from here."""

from typing import Any

import pandas as pd

from suls.experiment.records import Records
from suls.experiment.runs import is_as_run
from suls.methods.stop_reason import StopReason
from suls.report.outputs import EFFECTS, PAIRED_DIFFERENCES, SHARED_CAPTIONS
from suls.report.paper import causes, claim_sections, controls, findings, printed_tables, verdicts
from suls.report.paper.claim_tests import Verdict, check, only
from suls.report.paper.claims import WITH_INEQUALITIES
from suls.report.paper.coverage import INVALID_SHARE
from suls.report.paper.evidence import (
    INDEPENDENT,
    MILPS,
    PAPER_CLOCK,
    RECURSION,
    TO_THE_END,
    Evidence,
    all_evidence,
    baselines_in,
)
from suls.report.paper.verdicts import DIFFERS, NOT_COMPARABLE, REPRODUCED
from suls.report.render import PlainTable, Section, passages


def _counts(rows: pd.DataFrame) -> list[int]:
    return [int((rows["verdict"] == v).sum()) for v in (REPRODUCED, DIFFERS, NOT_COMPARABLE)]


def _count_table(rows: pd.DataFrame) -> PlainTable:
    tables = printed_tables.tables(rows)
    parts = {printed_tables.title(*entry): entry[1] for entry in tables.items()}
    parts["All, with shared rows counted once"] = rows
    lines = [[title, *map(str, (len(own), *_counts(own)))] for title, own in parts.items()]
    header = ["Table", "Rows", "Reproduced", "Differ", "Not comparable"]
    caption = "The verdicts on the printed rows."
    return PlainTable("", header, lines, text=(0,), breaks=(len(tables),), caption=caption)


def _facts(records: Records, rows: pd.DataFrame) -> dict[str, Any]:
    runs = records.paper_runs
    return controls.of_the_rule(runs, records.theirs) | {
        "rows": len(rows),
        "counts": _counts(rows),
        "budgeted": _counts(rows[rows["is_budget"].astype(bool)])[0],
        "agreeing": int(rows["agreeing"].sum()),
        "paired": int(rows["paired"].sum()),
        "instances": printed_tables.instances_in(rows),
        "is_as_run": is_as_run(runs).all(),
        "is_older": runs["settings"].isna().any(),
        "rule": verdicts,
        "invalid_share": INVALID_SHARE,
        "independent": None,
        "described": None,
    }


def _independent_facts(evidence: list[Evidence], found: list[Verdict]) -> dict[str, Any]:
    """What the text quotes of the independent tests, and what limits them."""
    runs = {own.name: own.runs for own in evidence}
    iterations = runs[MILPS].groupby("method")["iterations"].median()
    whole = {v.evidence: v.deciding for v in found if v.claim == found[0].claim}
    against_form = {v.evidence: v.cases for v in found if v.claim.is_on_extensive_form}
    strengthened = next(iter(baselines_in(evidence).values()))
    return {
        "lead": [whole[name] for name in (RECURSION, MILPS, PAPER_CLOCK)],
        "iterations": [iterations["SDDiP"], iterations["extSDDiP-II-2"]],
        "phase_one": only([TO_THE_END], found)[0].deciding,
        "phase_one_runs": len(runs[TO_THE_END]),
        "stalled": int((runs[TO_THE_END]["stop_reason"] == StopReason.STALLED).sum()),
        "form_runs": len(strengthened),
        "form_without": int((strengthened["inequalities"] == 0).sum()),
        "form_lead": [against_form[name][WITH_INEQUALITIES] for name in (RECURSION, MILPS)],
    }


def _figure(name: str) -> dict[str, Any]:
    return {"figure": name, "caption": SHARED_CAPTIONS[name]}


def sections(records: Records) -> list[Section]:
    runs, theirs, evidence = records.paper_runs, records.theirs, all_evidence(records)
    rows, found = verdicts.judge(runs, theirs), check(evidence)
    facts = _facts(records, rows)
    # By a section's title: what it holds besides its text, and the sections that follow it.
    holds: dict[str, dict[str, Any]] = {
        "Which rows reproduce": {"table": _count_table(rows)},
        "Single runs against the authors’": _figure(PAIRED_DIFFERENCES),
        "Why rows differ": {"table": causes.table(rows)},
    }
    tables = [printed_tables.judged(*entry) for entry in printed_tables.tables(rows).items()]
    claims = claim_sections.opening(evidence, found)._replace(**_figure(EFFECTS))
    follow = {
        "Why rows differ": [claims, findings.errors(rows, runs, theirs)],
        "Appendix A. Tables 6-14": tables,
        "Appendix B. The claims, case by case": claim_sections.by_case(records, evidence, found),
    }
    listed = {"Appendix B. The claims, case by case": found}
    if references := records.references:
        facts["described"], table = controls.as_described(runs, references["as_described"], theirs)
        facts["independent"] = _independent_facts(evidence, found)
        holds["The method as described"] = {"table": table}
        listed["Summary"] = only(INDEPENDENT, found)
    article = []
    for passage in passages("article.txt.j2", **facts):
        section = passage._replace(**holds.get(passage.title, {}))
        article.append(claim_sections.with_verdicts(section, listed.get(passage.title, [])))
        article += follow.get(passage.title, ())
    return article
