"""A whole report from the records in one folder, with nothing solved and nothing lost."""

import re
from pathlib import Path
from typing import NamedTuple

from suls import bundle
from suls.errors import InputError
from suls.experiment.gather import bound_fault, contradictions
from suls.experiment.records import Records
from suls.files import write_atomically
from suls.report.figures.campaign import draw_figures
from suls.report.figures.sensitivity import draw_sensitivities
from suls.report.outputs import EFFECTS, EXAMPLE_TABLES
from suls.report.page import write_page
from suls.report.paper.claim_sections import write_claims
from suls.report.paper.comparison import write_comparison
from suls.report.paper.reproduction import write_reproduction
from suls.report.pdf import can_typeset, typeset
from suls.report.render import render
from suls.report.tables.table import ResultTable, build_tables, write_table

OF_THE_PAPER = {
    "comparison.md": write_comparison,
    "claims.md": write_claims,
    "reproduction.md": write_reproduction,
}


class Lack(NamedTuple):
    """Something that this folder cannot give. A file that was made with it holds one of `signs`."""

    sentence: str
    signs: tuple[str, ...]


class CarefulWriter:
    """Keeps a file that holds what its replacement would lack, and its other formats with it."""

    def __init__(self, lacks: list[Lack]) -> None:
        self._signs = [sign for lack in lacks for sign in lack.signs]
        self.kept: list[Path] = []

    def __call__(self, path: Path, text: str) -> None:
        earlier = _text_of(path)
        if any(sign in earlier and sign not in text for sign in self._signs):
            self.kept.append(path)
        elif path.with_suffix(".md") not in self.kept:
            write_atomically(path, text)


def write_report(folder: Path, force: bool = False) -> list[str]:
    """Returns a sentence for each part that had to be left out, or was kept as it is."""
    records = Records(folder, Records(folder).config.archive)
    _require_valid_bounds(records)
    lacks, tables = _lacks(records), build_tables(records)
    left_out = [lack.sentence for lack in lacks if lack.sentence]
    if absent := [name for name in records.config.tables if name not in (t.name for t in tables)]:
        left_out.append(f"Tables with no run in runs.csv are left out: {', '.join(absent)}.")

    write = CarefulWriter([] if force else lacks)
    has_settings = records.runs["settings"].notna().all()
    for table in tables:
        if force or has_settings or not _differs_in_its_note_alone(table, folder / "tables"):
            write_table(table, folder / "tables")
    # A study gets only those of the paper's files that its folder has already.
    wanted = {
        name for name in OF_THE_PAPER if records.config.paper_tables or (folder / name).exists()
    }
    for name in filter(wanted.__contains__, OF_THE_PAPER):
        OF_THE_PAPER[name](records, write)
    is_kept = folder / "reproduction.md" in write.kept
    draw_figures(records, keep=[EFFECTS] if is_kept else [])
    is_new = "reproduction.md" in wanted and not is_kept
    about_pdf = _typeset_reproduction(folder) if is_new else []
    draw_sensitivities(records)
    write_page(records, tables, left_out, write)
    if write.kept:
        names = ", ".join(path.name for path in write.kept)
        left_out.append(f"These hold more than can be made here, and are kept: {names}.")
    return left_out + about_pdf


def _lacks(records: Records) -> list[Lack]:
    folder, archive, lacks = records.folder, records.config.archive, []
    if records.runs_with_history is None:
        sentence = (
            "There is no history.csv, so the convergence figures and the performance profile are "
            "left out."
        )
        lacks.append(Lack(sentence, ("Dolan and Moré",)))
    if archive and not records.theirs:
        sentence = (
            f"The authors’ workbooks are not in {archive}, so no verdicts and no scorecard are "
            "made."
        )
        lacks.append(Lack(sentence, ("are reproduced", "Runs that agree", "take the same test")))
    if records.theirs and not bundle.controls():
        sentence = (
            "The controls and the independent test are left out: they need results/reference/ "
            "from the source repository of suls, which an installed package lacks."
        )
        lacks.append(Lack(sentence, ("The rule can fail", "no independent evidence")))
    if records.second_seed_runs.empty:
        lacks.append(Lack("", ("Against another seed",)))
    if not (folder / "example_1" / EXAMPLE_TABLES).exists():
        lacks.append(Lack("", ('id="example"',)))
    return lacks


def _differs_in_its_note_alone(table: ResultTable, folder: Path) -> bool:
    """Records before version 4 hold no settings, so the notes of their day said more than ours."""
    heading, _, lines = render("table.md.j2", table=table).partition("\n")
    earlier_heading, _, earlier_lines = _text_of(folder / f"{table.name}.md").partition("\n")
    captions = (text.partition(" Means over ")[0] for text in (heading, earlier_heading))
    unmarked = (re.sub(" [‡§]", "", text) for text in (lines, earlier_lines))
    return len(set(unmarked)) == 1 and len(set(captions)) == 1


def _text_of(path: Path) -> str:
    return path.read_text("utf-8", errors="replace") if path.is_file() else ""


def _typeset_reproduction(folder: Path) -> list[str]:
    if not can_typeset():
        return ["The PDF is left out, as it needs pdflatex with booktabs, geometry and graphicx."]
    document = (folder / "reproduction.tex").read_text("utf-8")
    typeset(document, folder / "reproduction.pdf", beside=folder)
    return []


def _require_valid_bounds(records: Records) -> None:
    """The page vouches for every bound, and these records may come from anywhere."""
    runs, path = records.runs, records.folder / "runs.csv"
    if runs.empty:
        raise InputError(f"{path}: holds no run")
    for number, line in runs.astype(object).where(runs.notna(), None).to_dict("index").items():
        if fault := bound_fault(line):
            raise InputError(f"{path}: line {number}: {fault}")
    if faults := contradictions(runs):
        raise InputError(f"{path}: {faults[0]}")
