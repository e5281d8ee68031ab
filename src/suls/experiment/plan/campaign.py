"""A config spelt out as tables, rows and runs. Rows that tables share are the same object."""

import json
import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from suls import limits
from suls.errors import InputError
from suls.experiment.digests import sources
from suls.experiment.digests.own_modules import module_digests
from suls.experiment.plan.cases import Case, Shape, count_cases, list_cases, slug
from suls.experiment.plan.config import Config, validate
from suls.experiment.plan.rows import Row, RowMaker
from suls.experiment.plan.variants import MethodVariant, base_of, table_variants, variants_of
from suls.files import digest
from suls.methods.catalogue import EXACT
from suls.methods.settings import Settings
from suls.paper.sampling import glibc


@dataclass(frozen=True, eq=False)
class Run:
    """A row's method on one instance. A `repetition` after the first takes the next seed."""

    row: Row
    case: Case
    experiment_seed: int
    repetition: int = 1

    @cached_property
    def key(self) -> str:
        suffix = f".repetition{self.repetition}" if self.repetition > 1 else ""
        return f"{self.row.folder}{suffix}/{slug(self.case.name)}"

    @property
    def budget(self) -> int | None:
        return self.row.own_budgets.get(self.case, self.row.budget)

    @property
    def settings(self) -> dict[str, Any]:
        own = {}
        if self.case in self.row.own_budgets:
            own["max_iterations"] = self.budget or Settings.max_iterations
        if self.case in self.row.own_sample_sizes:
            own["scenarios"] = self.row.own_sample_sizes[self.case]
        return self.row.settings | own

    @property
    def seed(self) -> int:
        """The authors' stream is the same on every instance. Ours differs from one to the next."""
        seed, later = self.experiment_seed, self.repetition - 1
        is_theirs = self.row.method.phases and self.row.settings["training_stream"] == "glibc"
        if is_theirs and self.case.has_equal_probabilities:
            return glibc.seed_after(seed, later) if later else seed
        return int(digest(f"{seed + later} {self.case.draws or self.case.name}")[:8], 16)

    @cached_property
    def job_json(self) -> str:
        return to_json(self.job())

    def job(self) -> dict[str, Any]:
        """All that the result depends on."""
        variant = self.row.variant
        job: dict[str, Any] = {
            "set": self.case.set,
            "instance": self.case.name,
            "source": self.case.contents,
            "method": variant.name,
            "G": self.row.G,
            "function": variant.function,
            "seed": self.seed,
            "settings": self.settings,
        }
        if variant.has_base:
            job["base"] = variant.method.name
        if variant.hooks:
            job |= {"hooks": variant.hooks, "options": variant.options}
        places = [*variant.places, *filter(None, [self.case.source.get("model")])]
        if test := self.case.test:
            job["test"] = test
            places += filter(None, [test.get("model"), test.get("like")])
        if own_code := module_digests(places):
            job["own_code"] = own_code
        return job | {"code": sources.solver_code()}


def to_json(value: object) -> str:
    """One string per value, whatever the order of its keys."""
    return json.dumps(value, sort_keys=True)


class Campaign:
    """If it `keeps_old_code`, a result whose code alone has changed counts as current."""

    def __init__(self, config: Config, keeps_old_code: bool = False) -> None:
        _require_few_enough_jobs(config)
        self.config = config
        self.keeps_old_code = keeps_old_code
        self.folder = f"results/{config.experiment}"
        self._rows: dict[tuple[str, Shape, int | None, str], dict[str, Row]] = {}
        self._maker = RowMaker(config)
        self._shapes: dict[str, dict[Shape, list[Case]]] = {}
        for name in {name: None for table in config.tables.values() for name in table.sets}:
            for case in list_cases(config, name):
                self._shapes.setdefault(name, {}).setdefault(case.shape, []).append(case)
        self.tables = {name: self._table_rows(name) for name in config.table_names}
        self.rows = [row for twins in self._rows.values() for row in twins.values()]
        if unused := self._maker.unused_overrides:
            raise InputError(f"overrides.{min(unused)}: matches no row that takes these settings")

        _require_own_folders(self.rows)
        self._runs = {row: self._make_runs(row) for row in self.rows}
        (exact,) = variants_of(config, EXACT)
        self.exact_runs = {
            run.case: run
            for set_name, shapes in self._shapes.items()
            for shape, cases in shapes.items()
            if not cases[0].model
            for run in self._make_runs(self._row(config, set_name, shape, shape.stages, exact))
        }
        self.cases = {case.key: case for case in self.exact_runs}
        self.second_seed_runs = [
            replace(run, repetition=2) for run in self.runs_of(self.rows) if _shows_chance(run)
        ]
        every_run = (*self.runs_of(self.rows), *self.exact_runs.values(), *self.second_seed_runs)
        self.runs = {run.key: run for run in every_run}

    @classmethod
    def from_json(cls, text: str) -> "Campaign":
        """From a list of the config and `keeps_old_code`."""
        config, keeps_old_code = json.loads(text)
        return cls(validate(config), keeps_old_code)

    def runs_of(self, rows: list[Row]) -> list[Run]:
        return [run for row in rows for run in self._runs[row]]

    def result_path(self, run: Run) -> str:
        return f"{self.folder}/runs/{run.key}.json"

    def all_paths(self, rows: list[Row]) -> list[str]:
        """The results of `rows`, and their instances as tables."""
        cases = dict.fromkeys(case.key for row in rows for case in row.cases if not case.model)
        return [*self.result_paths(rows), *(f"{self.folder}/instances/{key}.csv" for key in cases)]

    def result_paths(self, rows: list[Row]) -> list[str]:
        """The result files of `rows`, and those that hold their instances' optima."""
        return self.paths_of(self.runs_of(rows))

    def paths_of(self, runs: list[Run]) -> list[str]:
        return list(map(self.result_path, self.with_optima(runs)))

    def with_optima(self, runs: list[Run]) -> list[Run]:
        """With the runs of `exact` on their instances. A user's model has none."""
        optima = [self.exact_runs[run.case] for run in runs if not run.case.model]
        return list(dict.fromkeys([*runs, *optima]))

    def _make_runs(self, row: Row) -> list[Run]:
        """`exact` and the extensive form draw nothing at random, so they run once."""
        is_random = row.method.phases or row.variant.function
        repetitions = range(1, self.config.repetitions + 1) if is_random else [1]
        return [Run(row, case, self.config.seed, n) for case in row.cases for n in repetitions]

    def _table_rows(self, name: str) -> list[Row]:
        config, table = self.config.for_table(name), self.config.tables[name]
        listed = table_variants(config, name)
        rows = []
        for set_name, shape in ((s, shape) for s in table.sets for shape in self._shapes[s]):
            wanted = table.G or config.sets[set_name].G
            own = [
                self._row(config, set_name, shape, size, variant)
                for variant in listed
                for size in variant.sizes(wanted, shape.stages)
            ]
            rows += sorted(own, key=lambda row: row.G or shape.stages + 1)
        return rows

    def _row(
        self, config: Config, set_name: str, shape: Shape, size: int | None, variant: MethodVariant
    ) -> Row:
        twins = self._rows.setdefault((set_name, shape, size, variant.name), {})
        if config.protocol not in twins:
            row = self._maker.make(config, tuple(self._shapes[set_name][shape]), size, variant)
            twins[config.protocol] = replace(row, is_twin=bool(twins) and variant.name != EXACT)
        if twins[config.protocol].variant.declared_as != variant.declared_as:
            raise InputError(f"methods: the name {variant.name!r} is taken already")
        return twins[config.protocol]


def _require_few_enough_jobs(config: Config) -> None:
    """Counted from the config alone, since spelling out too many would fill the memory."""
    rows: dict[tuple[str, str], set[int]] = {}
    for table in config.tables.values():
        for name, method in product(table.sets, map(config.method_name, table.methods)):
            if method not in map(config.method_name, config.skip_methods):
                rows.setdefault((name, method), set()).update(table.G or config.sets[name].G)
    instances = {name: count_cases(config, name) for name, _ in rows}
    jobs = 2 * sum(instances.values())  # Each is written, and solved by `exact`.
    for (name, method), sizes in rows.items():
        own = config.methods.get(method)
        base = base_of(config, method)
        count = math.prod(map(len, own.sweep.values())) if own else 1
        count *= len(sizes) if base.chooses_g else 1
        count *= config.repetitions if base.phases or (own and own.function) else 1
        jobs += instances[name] * count
    way_out = "use fewer replicates, repetitions, shapes or swept values"
    limits.require(jobs, limits.JOBS, "jobs", way_out)


def _require_own_folders(rows: list[Row]) -> None:
    """Letter case is ignored, as some file systems ignore it."""
    owners: dict[str, Row] = {}
    for row in rows:
        other = owners.setdefault(re.sub(r"\.repetition\d+$", "", row.folder.casefold()), row)
        if other.name != row.name:
            raise InputError(
                f"methods: {other.name!r} and {row.name!r} would share the folder "
                f"runs/{row.folder}; give one of them another name"
            )


def _shows_chance(run: Run) -> bool:
    """Whether a run replays one of the authors' Phase I, and so is worth another seed beside it."""
    row = run.row
    is_replay = run.case in row.own_budgets and run.settings["training_stream"] == "glibc"
    is_first = run.repetition == 1 and not row.variant.declared_as
    return is_replay and is_first and row.method.phases == (1,)
