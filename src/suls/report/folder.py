"""A whole report from the records in one folder, with nothing solved."""

from pathlib import Path

from suls.errors import InputError
from suls.experiment.gather import bound_fault
from suls.experiment.records import Records
from suls.report.figures.campaign import draw_figures
from suls.report.figures.sensitivity import draw_sensitivities
from suls.report.page import write_page
from suls.report.paper.claims import write_claims
from suls.report.paper.comparison import write_comparison
from suls.report.paper.reproduction import write_reproduction
from suls.report.pdf import can_typeset, typeset
from suls.report.tables.table import build_table, write_table


def write_report(folder: Path) -> list[str]:
    """Returns a sentence for each part that had to be left out."""
    config = Records(folder).config
    records, left_out = Records(folder, config.archive), []
    _require_valid_bounds(records)
    if records.runs_with_history is None:
        left_out.append(
            "There is no history.csv, so the convergence figures and the performance profile are "
            "left out."
        )
    if config.archive and not records.theirs:
        left_out.append(
            f"The authors’ workbooks are not in {config.archive}, so the verdicts and the "
            "scorecard are left out."
        )
    try:
        tables = {name: build_table(config, name, records.runs) for name in config.table_names}
    except InputError as error:
        raise InputError(f"{folder / 'config.yaml'}: {error}") from None
    for table in filter(None, tables.values()):
        write_table(table, folder / "tables")
    if absent := [name for name, table in tables.items() if table is None]:
        left_out.append(f"Tables with no run in runs.csv are left out: {', '.join(absent)}.")
    write_comparison(records)
    write_claims(records)
    write_reproduction(records)
    if can_typeset():
        typeset((folder / "reproduction.tex").read_text("utf-8"), folder / "reproduction.pdf")
    draw_figures(records)
    draw_sensitivities(records)
    write_page(records, left_out)
    return left_out


def _require_valid_bounds(records: Records) -> None:
    """The page vouches for every bound, and these records may come from anywhere."""
    runs, path = records.runs, records.folder / "runs.csv"
    if runs.empty:
        raise InputError(f"{path}: holds no run")
    lines = runs.astype(object).where(runs.notna(), None).to_dict("records")
    for number, line in enumerate(lines, start=2):
        if fault := bound_fault(line):
            raise InputError(f"{path}: line {number}: {fault}")
