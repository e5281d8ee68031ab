"""The reproduction report: what reproduces, on what evidence, and what does not."""

import pandas as pd

from suls import bundle
from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.csv_file import write_csv
from suls.experiment.plan.as_run import SETTINGS_AS_RUN, is_held_out
from suls.experiment.records import Records
from suls.experiment.runs import ROW, is_as_run, read_runs
from suls.files import Writer, set_aside, write_atomically
from suls.report.outputs import CONTROL
from suls.report.paper import claims, findings, printed_tables, verdicts
from suls.report.paper.verdicts import DIFFERS, NOT_COMPARABLE, REPRODUCED
from suls.report.provenance import provenance
from suls.report.render import PlainTable, Section, in_words, render

EVIDENCE = {
    "read": "Read in their source",
    "data": "Seen in their published runs",
    "measured": "Measured with their version of CPLEX",
    "modelled": "Modelled, as it cannot be repeated",
    "fitted": "Fitted to some of the rows that are scored here",
}
COMMITTED = (
    "The source repository of suls has the report for the authors’ own instances, as "
    "results/reference/archive/reproduction.md; an installed package lacks it. In a clone, "
    "make reproduce writes it anew."
)
NO_CONTROL = (
    "The control is left out: it needs results/reference/as_described/ from the source repository "
    "of suls, which an installed package lacks."
)
MARKS = (
    "Gap is in percent. A † marks a count that was a budget: the run was given as many iterations "
    "as the authors’ clock allowed them. Times are on other machines and by another algorithm for "
    "the subproblems, and are not compared."
)


def write_reproduction(records: Records, write: Writer = write_atomically) -> None:
    runs, folder = records.paper_runs, records.folder
    if verdicts.can_judge(runs, records.theirs):
        rows = verdicts.judge(runs, records.theirs)
        write_csv(rows[verdicts.CSV_COLUMNS].round(4), folder / "verdicts.csv")
        before, after = _with_verdicts(runs, records.theirs, rows)
    else:
        before, after = _without_verdicts(runs), []
    machine = [f"{name}: {value}." for name, value in provenance(runs).items()]
    every = [*before, *claims.sections(runs, records.theirs), *after]
    every.append(Section("Commit and machine", notes=machine))
    for suffix in ("md", "tex"):
        page = render(f"reproduction.{suffix}.j2", sections=every)
        write(folder / f"reproduction.{suffix}", page)


def retire_verdicts(records: Records) -> None:
    """Verdicts that the workflow cannot renew from its own runs are an earlier config's."""
    path = records.folder / "verdicts.csv"
    if path.exists() and not verdicts.can_judge(records.paper_runs, records.theirs):
        set_aside(path)
        path.unlink()


def sections(records: Records) -> tuple[list[Section], list[Section]]:
    """Those before the claims, and those after them."""
    runs, theirs = records.paper_runs, records.theirs
    if not verdicts.can_judge(runs, theirs):
        return _without_verdicts(runs), []
    return _with_verdicts(runs, theirs, verdicts.judge(runs, theirs))


def _with_verdicts(
    runs: pd.DataFrame, theirs: TheirRuns, rows: pd.DataFrame
) -> tuple[list[Section], list[Section]]:
    tables = printed_tables.tables(rows)
    about = (
        "Each figure of ours stands beside the printed one. “Theirs” is the mean of the authors’ "
        f"published runs on the same instances, which is what the verdict goes by. {MARKS}"
    )
    before = [
        _verdict(runs, rows, tables),
        _evidence(runs),
        _tests_of_the_settings(runs, theirs),
        Section("Tables 6-14", [about]),
        *(printed_tables.judged(*table) for table in tables.items()),
    ]
    return before, [findings.errors(rows, runs, theirs)]


def _instances(rows: pd.DataFrame) -> str:
    counts = rows.loc[rows["instances"] > 0, "instances"]
    return (
        str(counts.max()) if counts.min() == counts.max() else f"{counts.min()} to {counts.max()}"
    )


def _verdict(runs: pd.DataFrame, rows: pd.DataFrame, tables: dict[int, pd.DataFrame]) -> Section:
    def counts(own: pd.DataFrame) -> list[int]:
        return [int((own["verdict"] == v).sum()) for v in (REPRODUCED, DIFFERS, NOT_COMPARABLE)]

    reproduced, differing, others = counts(rows)
    with_runs = rows[rows["their_gap"].notna()]
    headline = (
        f"Of the {len(rows)} rows of Tables 6-14, {reproduced} are reproduced, {differing} differ "
        f"and {others} cannot be compared."
    )
    scope = (
        f"Of the {len(with_runs)} comparable rows whose single runs the authors published, "
        f"{counts(with_runs)[0]} are reproduced. Each row has {_instances(rows)} of their "
        f"instances, under the protocol {in_words(list(runs['protocol'].unique()))}. We worked "
        "from the online supplement and the authors’ repository, and not from the article."
    )
    header = ["Table", "Rows", "Reproduced", "Differ", "Not comparable"]
    lines = [
        [printed_tables.title(number, own), str(len(own)), *map(str, counts(own))]
        for number, own in tables.items()
    ]
    lines.append(["All, with shared rows counted once", str(len(rows)), *map(str, counts(rows))])
    table = PlainTable("", header, lines, text=(0,), breaks=(len(tables),))
    return Section("Verdict", [scope, verdicts.RULE], table, headline=headline)


def _evidence(runs: pd.DataFrame) -> Section:
    title = "What was read, and what was inferred"
    if not is_as_run(runs).all():
        return Section(title, ["These runs follow the paper’s text, and not the authors’ program."])
    opening = (
        "The authors’ program differs from their text, and these runs follow the program. Each "
        "difference is a setting, and the manual’s page on validation gives its evidence."
    )
    if runs["settings"].isna().any():
        opening += (
            " These records are from an earlier release, which had only some of the settings."
        )
    notes = [
        f"{words}: {', '.join(name for name, s in SETTINGS_AS_RUN.items() if s.known == kind)}."
        for kind, words in EVIDENCE.items()
    ]
    return Section(title, [opening], notes=notes)


def _passing(means: pd.DataFrame) -> str:
    return f"{sum(not verdicts.failures(row) for _, row in means.iterrows())} of {len(means)}"


def _tests_of_the_settings(runs: pd.DataFrame, theirs: TheirRuns) -> Section:
    means = verdicts.paired_means(runs, theirs).reset_index()
    held_out, paragraphs = means[[*map(is_held_out, means.to_dict("records"))]], []
    if len(held_out):
        in_article = int((held_out["stages"] != 20).sum())
        paragraphs.append(
            "Agreement on a row that a setting was fitted to proves little. Of the rows with both "
            f"phases, {len(held_out)} had no part in any such choice: {in_article} in the "
            f"article’s Tables 1-4, and {len(held_out) - in_article} in Table 14. The same "
            f"rule is met by {_passing(held_out)}."
        )
    if is_as_run(runs).all() and not (bundle.REFERENCE / CONTROL).exists():
        paragraphs.append(NO_CONTROL)
    elif is_as_run(runs).all():
        control = read_runs(bundle.REFERENCE / CONTROL)
        control = control.merge(runs[[*ROW, "instance"]].drop_duplicates())
        both = [control, runs.merge(control[[*ROW, "instance"]])]
        printed = verdicts.printed_rows(runs).index
        described, as_run = (
            own[own.index.isin(printed)] for own in (verdicts.paired_means(r, theirs) for r in both)
        )
        if len(described):
            paragraphs.append(
                "The rule can fail. The method as the paper describes it, in the reference runs "
                f"that come with suls, meets it in {_passing(described)} printed rows. On the same "
                f"instances, these runs meet it in {_passing(as_run)}."
            )
    return Section("Two tests of the settings", paragraphs or ["This experiment allows neither."])


def _without_verdicts(runs: pd.DataFrame) -> list[Section]:
    rows = verdicts.printed_rows(runs).reset_index()
    if not rows["instances"].any():
        return [
            Section("No verdicts", [f"This experiment has none of the printed rows. {COMMITTED}"])
        ]
    origin = "of the authors’" if (runs["origin"] == "authors").all() else "generated"
    if rows["instances"].max() == 1:
        reason = (
            "These tables have one instance a row, and the paper’s are means over many. "
            "They show what each method does, and can neither confirm nor refute a row."
        )
    else:
        lacking = "without their workbooks" if origin != "generated" else "and not the authors’"
        reason = (
            f"Each row has {_instances(rows)} {origin} instances, {lacking}, so no run has a "
            "partner. Our mean gap has its 95% interval, and a * marks a printed gap outside it. "
            "That gap comes from a sample too, so on other instances some rows are marked even if "
            "the methods are the same."
        )
    tables = [
        printed_tables.unjudged(number, own, runs)
        for number, own in printed_tables.tables(rows).items()
        if own["instances"].any()
    ]
    return [Section("No verdicts", [reason, COMMITTED]), Section("Tables 6-14", [MARKS]), *tables]
