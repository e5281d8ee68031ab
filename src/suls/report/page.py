"""One HTML page that holds a whole campaign, and needs no other file."""

import base64
import subprocess
from contextlib import suppress
from pathlib import Path

import pandas as pd
import yaml

from suls import bundle
from suls.experiment.authors.workbooks import their_runs
from suls.experiment.plan.plan import Plan
from suls.experiment.runs import gather, gather_runs
from suls.files import PathLike, write_atomically
from suls.report.figures import captions
from suls.report.outputs import EXAMPLE_FIGURES
from suls.report.paper import claims, comparison, example, scorecard
from suls.report.render import render
from suls.report.tables.table import build_table


def write_report(plan: Plan, results: PathLike, output: PathLike) -> None:
    runs = gather(plan, plan.rows)
    theirs = their_runs(plan.config.archive)
    page = render(
        "report.html.j2",
        experiment=plan.config.experiment,
        count=len(runs),
        checked=int(runs[["optimum", "gap"]].notna().all(axis=1).sum()),
        claims=claims.check(runs),
        scorecard=scorecard.score(runs, theirs, gather_runs(plan, plan.second_seed_runs)),
        figures=_embedded(Path(results, "figures"), captions.campaign_figures(plan)),
        paper=_about_the_paper(runs, results) if plan.has_published_rows else None,
        tables=[build_table(plan, name, runs) for name in plan.tables],
        provenance=_provenance(runs),
        config=yaml.safe_dump(
            plan.config.model_dump(exclude_defaults=True),
            allow_unicode=True,
            default_flow_style=None,
            sort_keys=False,
        ),
    )
    write_atomically(output, page)


def _about_the_paper(runs: pd.DataFrame, results: PathLike) -> dict[str, object]:
    return {
        "rows": comparison.grids(comparison.compare(runs)),
        "example": example.grids(*example.compute()),
        "example_figures": _embedded(Path(results, "example_1"), EXAMPLE_FIGURES),
    }


def _embedded(folder: Path, figures: dict[str, str]) -> dict[str, str]:
    return {
        caption: base64.b64encode((folder / f"{name}.svg").read_bytes()).decode()
        for name, caption in figures.items()
    }


def _provenance(runs: pd.DataFrame) -> dict[str, str]:
    versions = {pair for own in runs["versions"] for pair in own.items()}
    hours = runs["cpu_seconds"].sum() / 3600
    return {
        "Commit": _commit(),
        "Software": ", ".join(" ".join(pair) for pair in sorted(versions)),
        "Processor": f"{', '.join(runs['cpu'].unique())}, one thread per job",
        "Cost": f"{hours:.2f} CPU-hours; at most {runs['peak_memory_mb'].max():,} MB in one job",
    }


def _commit() -> str:
    command = ["git", "-C", str(bundle.ROOT), "describe", "--always", "--dirty"]
    if (bundle.ROOT / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    return "unknown: not run from a git checkout"
