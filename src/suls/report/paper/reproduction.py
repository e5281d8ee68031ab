"""The reproduction report: the article where there are verdicts, and else the bare tables."""

import pandas as pd

from suls.experiment.csv_file import write_csv
from suls.experiment.records import Records
from suls.files import Writer, set_aside, write_atomically
from suls.report.paper import article, causes, claim_sections, printed_tables, verdicts
from suls.report.provenance import provenance
from suls.report.render import Section, numbered, passages, render

# The date is that of the text. The last section tells which code made the runs.
BYLINE = "The suls contributors, 1 January 2027"


def write_reproduction(records: Records, write: Writer = write_atomically) -> None:
    runs, folder = records.paper_runs, records.folder
    if verdicts.can_judge(runs, records.theirs):
        rows = causes.in_reasons(verdicts.judge(runs, records.theirs))
        write_csv(rows[verdicts.CSV_COLUMNS].round(4), folder / "verdicts.csv")
    machine = [f"{name}: {value}." for name, value in provenance(runs).items()]
    for name, own in records.references.items():
        made = provenance(own)
        machine.append(f"The reference {name}: commit {made['Commit']}; {made['Processor']}.")
    every = [*sections(records), Section("Version, commit and machine", notes=machine)]
    for suffix in ("md", "tex"):
        page = render(f"reproduction.{suffix}.j2", sections=every, byline=BYLINE)
        write(folder / f"reproduction.{suffix}", page)


def retire_verdicts(records: Records) -> None:
    """Verdicts that the workflow cannot renew from its own runs are an earlier config's."""
    path = records.folder / "verdicts.csv"
    if path.exists() and not verdicts.can_judge(records.paper_runs, records.theirs):
        set_aside(path)
        path.unlink()


def sections(records: Records) -> list[Section]:
    if verdicts.can_judge(records.paper_runs, records.theirs):
        return numbered(article.sections(records))
    return numbered([*_without_verdicts(records.paper_runs), *claim_sections.sections(records)])


def _without_verdicts(runs: pd.DataFrame) -> list[Section]:
    rows = verdicts.printed_rows(runs).reset_index()
    opening = passages(
        "no_verdicts.txt.j2",
        instances=printed_tables.instances_in(rows),
        are_theirs=(runs["origin"] == "authors").all(),
    )
    tables = [
        printed_tables.unjudged(number, own, runs)
        for number, own in printed_tables.tables(rows).items()
        if own["instances"].any()
    ]
    return [*opening, *tables]
