"""The reproduction report as an article. Its text is a template, and its numbers come from here."""

from typing import Any

import pandas as pd

from suls.experiment.records import Records
from suls.experiment.runs import is_as_run, setting
from suls.report.outputs import ARTICLE_FIGURE
from suls.report.paper import causes, claim_tests, controls, findings, printed_tables, verdicts
from suls.report.paper.coverage import INVALID_SHARE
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
    return PlainTable("", header, lines, text=(0,), breaks=(len(tables),))


def _facts(records: Records, rows: pd.DataFrame) -> dict[str, Any]:
    runs = records.paper_runs
    clocks = {
        name: {
            "seconds": setting(own, "time_limit")[0],
            "instances": own["instance"].nunique(),
            "iterations": own.loc[own["method"] == "SDDiP", "iterations"].median(),
        }
        for name, own in records.references.items()
        if name in claim_tests.INDEPENDENT
    }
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
        "clocks": clocks,
        "described": None,
    }


def sections(records: Records) -> list[Section]:
    runs, theirs = records.paper_runs, records.theirs
    rows = verdicts.judge(runs, theirs)
    facts = _facts(records, rows)
    # By a section's title: what it holds besides its text, and the sections that follow it.
    holds: dict[str, dict[str, Any]] = {
        "Which rows reproduce": {"table": _count_table(rows)},
        "Single runs against the authors’": {"figure": ARTICLE_FIGURE},
        "Why rows differ": {"notes": causes.notes(rows)},
    }
    tables = [printed_tables.judged(*entry) for entry in printed_tables.tables(rows).items()]
    follow = {
        "Why rows differ": claim_tests.sections(records),
        "Tables 6-14": [*tables, findings.errors(rows, runs, theirs)],
    }
    if references := records.references:
        facts["described"], table = controls.as_described(runs, references["as_described"], theirs)
        holds["The method as described"] = {"table": table}
        ways = claim_tests.ways_of(records)[-len(claim_tests.INDEPENDENT) :]
        holds["Summary"] = {"table": claim_tests.verdict_table(claim_tests.check(ways), ways)}
    article = []
    for section in passages("article.txt.j2", **facts):
        article += [
            section._replace(**holds.get(section.title, {})),
            *follow.get(section.title, ()),
        ]
    return article
