"""Two digests of our code: of what can shape a result, and of all that the workflow runs.

A stamp tells at a glance that no file was touched, so that a job need not digest its code. The
workflow stamps the files before it digests them, and hands each job that stamp.
"""

import os
from functools import cache
from pathlib import Path

from suls import bundle
from suls.files import digest

# The environment variables in which the workflow speaks to a job.
STAMP, COMMIT, RECIPE = "SULS_STAMP", "SULS_COMMIT", "SULS_RECIPE"
# These shape no result. For the readers, the instance that they yield is digested.
_AROUND_THE_SOLVERS = ("cli", "report", "export", "formats", "experiment")


def solver_files() -> list[Path]:
    files = [bundle.ROOT / "scripts" / "solve_run.py", *bundle.PACKAGE.glob("*.py")]
    for folder in (*bundle.PACKAGE.iterdir(), bundle.PACKAGE / "experiment" / "job"):
        if folder.name not in _AROUND_THE_SOLVERS and not folder.name.startswith("_"):
            files += folder.rglob("[!.]*.py")
    return files


def all_files() -> list[Path]:
    folders = (bundle.PACKAGE / name for name in _AROUND_THE_SOLVERS if name != "cli")
    files = {*solver_files(), *(path for folder in folders for path in folder.rglob("[!.]*.py"))}
    files |= {*bundle.ROOT.glob("scripts/[!.]*.py"), *bundle.ROOT.glob("examples/example1.csv")}
    return [*files, *bundle.TEMPLATES.glob("[!.]*.j2"), *bundle.CONFIG.glob("[!.]*.csv")]


@cache
def solver_code() -> str:
    return _digest_of(solver_files())


@cache
def all_code() -> str:
    return digest(solver_code() + _digest_of(list({*all_files()} - {*solver_files()})))


def _digest_of(files: list[Path]) -> str:
    """Where a file lies plays no part, so a checkout and a wheel agree."""
    from suls.experiment.digests.code_digest import code_digest  # Most jobs do without.

    return digest(" ".join(sorted(map(code_digest, files))))


def stamp(files: list[Path]) -> str:
    return digest(repr(sorted(path.stat().st_ctime_ns for path in files)))


def is_as_planned() -> bool:
    """Outside the workflow nothing was planned, so nothing can differ."""
    return STAMP not in os.environ or os.environ[STAMP] == stamp(all_files())
