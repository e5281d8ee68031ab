"""A clone of the authors' repository: which of its files make up which set, and its workbooks."""

import csv
from functools import cache
from pathlib import Path

from suls import bundle
from suls.errors import InputError

CLONE = "git clone https://github.com/FrancoQuezada/SULS-IJOC2021"
WORKBOOKS = 3


@cache
def listed_files() -> list[dict[str, str]]:
    """The 180 instances behind the tables, each with its set, shape, ratios and replicate."""
    with (bundle.CONFIG / "archive_files.csv").open() as stream:
        return list(csv.DictReader(stream))


class Archive:
    def __init__(self, clone: str) -> None:
        self._clone = Path(clone).expanduser()
        instances = self._clone / "instances"
        self._instances = instances if instances.is_dir() else self._clone

    def instance(self, name: str) -> Path:
        path = self._instances / name
        if not path.is_file():
            raise _lacking(f"{path} is missing")
        return path

    def workbooks(self) -> list[Path]:
        paths = self._found_workbooks()
        if len(paths) < WORKBOOKS:
            folder = self._clone / "results"
            raise _lacking(f"{folder} holds {len(paths)} of the {WORKBOOKS} .ods workbooks")
        return paths

    def has_workbooks(self) -> bool:
        """A folder of their instances alone serves too, with less to compare."""
        return bool(self._found_workbooks())

    def _found_workbooks(self) -> list[Path]:
        return sorted((self._clone / "results").glob("[!.~]*.ods"))


def _lacking(what: str) -> InputError:
    return InputError(
        f"archive: {what}. Get the authors' files with\n  {CLONE}\n"
        "or name your clone with --config archive=PATH"
    )
