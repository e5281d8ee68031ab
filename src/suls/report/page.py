"""One HTML page that holds a whole experiment, and needs no other file."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import yaml

from suls.experiment.authors import published
from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.files import Writer, write_atomically
from suls.report.figures.captions import captions
from suls.report.outputs import EXAMPLE_FIGURES, EXAMPLE_TABLES
from suls.report.paper import claim_sections, reproduction, scorecard
from suls.report.provenance import provenance
from suls.report.render import PlainTable, render
from suls.report.tables.table import ResultTable


def write_page(
    records: Records,
    tables: Sequence[ResultTable],
    left_out: Sequence[str] = (),
    write: Writer = write_atomically,
) -> None:
    """It embeds the figures in the records' folder, and Example 1 if that is there too."""
    config, runs, paper_runs = records.config, records.runs, records.paper_runs
    is_published = published.has_any(paper_runs[ROW].itertuples(index=False, name=None))
    sections = (reproduction if is_published else claim_sections).sections(records)
    page = render(
        "report.html.j2",
        experiment=config.experiment,
        count=len(runs),
        checked=int(runs[["optimum", "gap"]].notna().all(axis=1).sum()),
        left_out=left_out,
        reproduction=sections if is_published or len(sections) > 1 else [],
        scorecard=scorecard.score(paper_runs, records.theirs, records.second_seed_runs),
        figures=_embedded(records.folder / "figures", captions(records)),
        example=_example(records.folder / "example_1") if is_published else None,
        tables=tables,
        shared_notes=list(dict.fromkeys(note for table in tables for note in table.shared_notes)),
        provenance=provenance(runs),
        config=yaml.safe_dump(
            config.model_dump(exclude_defaults=True),
            allow_unicode=True,
            default_flow_style=None,
            sort_keys=False,
        ),
    )
    write(records.folder / "report.html", page)


def _example(folder: Path) -> dict[str, object] | None:
    if not (folder / EXAMPLE_TABLES).exists():
        return None
    tables = [PlainTable(*table) for table in json.loads((folder / EXAMPLE_TABLES).read_bytes())]
    return {"tables": tables, "figures": _embedded(folder, EXAMPLE_FIGURES)}


def _embedded(folder: Path, figures: dict[str, str]) -> dict[str, str]:
    return {
        caption: base64.b64encode((folder / f"{name}.svg").read_bytes()).decode()
        for name, caption in figures.items()
    }
