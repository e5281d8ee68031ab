"""What files other than results are made of, besides code. Each rule lists its own."""

from functools import cached_property
from pathlib import Path

from suls import bundle
from suls.experiment.authors.archive import Archive, listed_files
from suls.experiment.plan.cases import contents_of
from suls.experiment.plan.plan import Plan, Run
from suls.files import digest
from suls.formats import read_instance

EXAMPLE_1 = bundle.ROOT / "examples" / "example1.csv"


class Ingredients:
    """Each method takes the wildcards of the rules that use it."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def config(self) -> str:
        return self._plan.config.model_dump_json()

    def instance(self, case: str) -> str:
        return self._plan.cases[case].contents

    def example(self) -> str:
        return _read(EXAMPLE_1)

    def authors_instances(self) -> list[str]:
        assert self._plan.config.archive
        archive = Archive(self._plan.config.archive)
        return [_read(archive.instance(line["file"])) for line in listed_files()]

    def optima(self) -> list[str]:
        return [run.job_json for run in self._plan.exact_runs.values()]

    def runs(self, table: str | None = None) -> object:
        plan = self._plan
        return self.these_runs(plan.runs_of(plan.tables[table])) if table else self._all_runs

    def these_runs(self, runs: list[Run]) -> object:
        plan = self._plan
        jobs = " ".join(run.job_json + plan.exact_runs[run.case].job_json for run in runs)
        budgets = [(run.budget, run.row.protocol) for run in runs]
        return [digest(jobs), budgets, bool(plan.config.archive)]

    def layout(self, table: str | None = None) -> object:
        """Of one table, or of all."""
        config, layouts = self._plan.config, []
        for name in [table] if table else self._plan.tables:
            titles = [config.sets[set_name].title for set_name in config.tables[name].sets]
            rows = [row.folder for row in self._plan.tables[name]]
            layouts.append([name, config.tables[name].model_dump(), titles, rows])
        return layouts

    @cached_property
    def _all_runs(self) -> object:
        return self.these_runs(self._plan.runs_of(self._plan.rows))


def _read(path: Path) -> str:
    return contents_of(read_instance(path))
