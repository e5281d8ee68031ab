"""What an experiment leaves behind, and all that a report is made from."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from suls import bundle
from suls.experiment.authors.workbooks import TheirRuns, their_runs
from suls.experiment.plan.config import Config
from suls.experiment.plan.resolved_config import read_config
from suls.experiment.runs import read_runs, with_history
from suls.files import PathLike


class Records:
    """The files of one folder, each read when it is first needed.

    `clone` is the authors' repository, if their runs are to stand beside ours.
    """

    def __init__(self, folder: PathLike, clone: str | None = None) -> None:
        self.folder = Path(folder)
        self._clone = clone

    @cached_property
    def config(self) -> Config:
        return read_config(self.folder / "config.yaml")

    @cached_property
    def runs(self) -> pd.DataFrame:
        return read_runs(self.folder / "runs.csv")

    @cached_property
    def paper_runs(self) -> pd.DataFrame:
        """Those to set against the paper. Beside replayed runs, a user's own tables are not."""
        is_replay = self.runs["protocol"] == "replay"
        return self.runs[is_replay] if is_replay.any() else self.runs

    @cached_property
    def runs_with_history(self) -> pd.DataFrame | None:
        path = self.folder / "history.csv"
        return with_history(self.runs, path) if path.exists() else None

    @property
    def theirs(self) -> TheirRuns:
        return their_runs(self._clone)

    @property
    def is_beside_theirs(self) -> bool:
        """Whether the runs are on the authors' instances, and the authors' runs are at hand."""
        return bool(self.theirs and (self.paper_runs["origin"] == "authors").all())

    @cached_property
    def references(self) -> dict[str, pd.DataFrame]:
        """Those that a replay on the authors' instances is set against. A wheel has none."""
        if not (self.is_beside_theirs and (self.paper_runs["protocol"] == "replay").all()):
            return {}
        return {path.parent.name: read_runs(path) for path in bundle.controls()}

    @cached_property
    def second_seed_runs(self) -> pd.DataFrame:
        """Of the replayed runs of Phase I alone. A file that an earlier config left is not used."""
        path = self.folder / "chance.csv"
        if not self.theirs or not path.exists():
            return self.runs[:0]
        others, same = read_runs(path), ["set", "instance", "G", "method", "protocol", "settings"]
        first = self.runs.loc[self.runs["repetition"] == 1, same]
        return others.merge(first, on=same)
