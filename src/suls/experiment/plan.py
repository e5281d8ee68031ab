"""A config spelt out as tables, rows and runs. Rows that tables share are the same object."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from suls.errors import InputError
from suls.experiment import sources
from suls.experiment.cases import Case, Shape, list_cases, slug
from suls.experiment.config import EXTENSIVE_ONLY, EXTENSIVE_SETTINGS, Config, Override, validate
from suls.experiment.protocols import is_budgeted, own_budgets, protocol_settings
from suls.files import digest
from suls.methods.catalogue import EXACT, EXTENSIVE, OWN_CUTS, Method, find_method
from suls.methods.settings import DECLARED, Settings
from suls.solvers import require_installed


@dataclass(frozen=True, eq=False)
class Row:
    """A method with one G on the instances of one shape. A user's own method has no G.

    `budget` is the iteration count that stands in for the paper's clock, if one does; on the
    authors' instances, `own_budgets` take its place run by run. `cuts` has the function and the
    options of a user's cut family.
    """

    set: str
    shape: Shape
    G: int | None
    method: Method
    settings: dict[str, Any]
    code: str
    cases: tuple[Case, ...]
    function: str | None = None
    budget: int | None = None
    cuts: dict[str, Any] | None = None
    own_budgets: dict[Case, int | None] = field(default_factory=dict)

    @cached_property
    def folder(self) -> str:
        name = self.method.name
        label = slug(name) if self.function or self.cuts else name.replace("/", "_")
        return f"{self.set}/{label}" + (f"-G{self.G}" if self.method.chooses_g else "")


@dataclass(frozen=True, eq=False)
class Run:
    """A row's method on one instance. A `repetition` after the first takes the next seed."""

    row: Row
    case: Case
    experiment_seed: int
    repetition: int = 1

    @cached_property
    def key(self) -> str:
        suffix = f".{self.repetition}" if self.repetition > 1 else ""
        return f"{self.row.folder}{suffix}/{slug(self.case.name)}"

    @property
    def budget(self) -> int | None:
        return self.row.own_budgets.get(self.case, self.row.budget)

    @property
    def settings(self) -> dict[str, Any]:
        if self.case not in self.row.own_budgets:
            return self.row.settings
        return self.row.settings | {"max_iterations": self.budget or Settings.max_iterations}

    @property
    def seed(self) -> int:
        """The authors' stream is the same on every instance. Ours differs from one to the next."""
        seed = self.experiment_seed + self.repetition - 1
        is_theirs = self.row.method.phases and self.row.settings["training_stream"] == "glibc"
        if is_theirs and self.case.has_equal_probabilities:
            return seed
        return int(digest(f"{seed} {self.case.name}")[:8], 16)

    @cached_property
    def job_json(self) -> str:
        return to_json(self.job())

    def job(self) -> dict[str, Any]:
        """All that the result depends on."""
        source = {k: v for k, v in self.case.source.items() if k != "file"}
        return {
            "set": self.case.set,
            "instance": self.case.name,
            "source": digest(to_json(source) + sources.instance_code(self.case.source)),
            "method": self.row.method.name,
            "G": self.row.G,
            "function": self.row.function,
            "seed": self.seed,
            "settings": self.settings,
            "code": self.row.code,
        } | ({"cuts": self.row.cuts} if self.row.cuts else {})


def to_json(value: object) -> str:
    """One string per value, whatever the order of its keys."""
    return json.dumps(value, sort_keys=True)


def table_number(name: str) -> int | None:
    number = re.fullmatch(r"table_(\d{1,4})", name)
    return int(number[1]) if number else None


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = f"results/{config.experiment}"
        self._rows: dict[tuple[str, Shape, int | None, str], Row] = {}
        self._used_overrides: set[int] = set()
        self._shapes: dict[str, dict[Shape, list[Case]]] = {}
        for name in {name: None for table in config.tables.values() for name in table.sets}:
            for case in list_cases(config, name):
                self._shapes.setdefault(name, {}).setdefault(case.shape, []).append(case)
        in_order = sorted(config.tables, key=lambda name: table_number(name) or math.inf)
        self.tables = {name: self._table_rows(name) for name in in_order}
        self.rows = list(self._rows.values())
        if unused := set(range(len(config.overrides))) - self._used_overrides:
            raise InputError(f"overrides.{min(unused)}: matches no row that takes these settings")

        self._runs = {row: self._make_runs(row) for row in self.rows}
        self.yardsticks = {
            run.case: run
            for set_name, shapes in self._shapes.items()
            for shape in shapes
            for run in self._make_runs(self._row(set_name, shape, shape.stages, EXACT))
        }
        self.cases = {case.key: case for case in self.yardsticks}
        self.chance_runs = [
            replace(run, repetition=2) for run in self.runs_of(self.rows) if _shows_chance(run)
        ]
        every_run = (*self.runs_of(self.rows), *self.yardsticks.values(), *self.chance_runs)
        self.runs = {run.key: run for run in every_run}

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        return cls(validate(json.loads(text)))

    def runs_of(self, rows: list[Row]) -> list[Run]:
        return [run for row in rows for run in self._runs[row]]

    def result_path(self, run: Run) -> str:
        return f"{self.folder}/runs/{run.key}.json"

    def all_paths(self, rows: list[Row]) -> list[str]:
        """The results of `rows`, and their instances as tables."""
        cases = dict.fromkeys(case.key for row in rows for case in row.cases)
        return [*self.result_paths(rows), *(f"{self.folder}/instances/{key}.csv" for key in cases)]

    def result_paths(self, rows: list[Row]) -> list[str]:
        """The result files of `rows`, and those that hold their instances' optima."""
        runs = self.runs_of(rows)
        runs += [self.yardsticks[run.case] for run in runs]
        return list(dict.fromkeys(map(self.result_path, runs)))

    def _make_runs(self, row: Row) -> list[Run]:
        return [Run(row, case, self.config.seed) for case in row.cases]

    def _table_rows(self, name: str) -> list[Row]:
        config, table = self.config, self.config.tables[name]
        skipped = set(map(config.method_name, config.skip_methods))
        names = [name for name in map(config.method_name, table.methods) if name not in skipped]
        if not names:
            raise InputError(f"tables.{name}: skip_methods leaves it without a row")
        rows = []
        for set_name, shape in ((s, shape) for s in table.sets for shape in self._shapes[s]):
            keys: dict[tuple[int | None, str], None] = {}
            for method_name in names:
                if not (method := self._built_in(method_name)):
                    keys[None, method_name] = None
                    continue
                sizes = (table.G or config.sets[set_name].G) if method.chooses_g else [None]
                keys |= {
                    (method.stages_per_macro_stage(g, shape.stages), method_name): None
                    for g in sizes
                }
            ordered = sorted(keys, key=lambda key: key[0] or shape.stages + 1)
            rows += [self._row(set_name, shape, *key) for key in ordered]
        return rows

    def _built_in(self, name: str) -> Method | None:
        """What runs a method of this name, unless a user's function does it all."""
        if (own := self.config.methods.get(name)) is None:
            return find_method(name)
        return replace(OWN_CUTS, name=name) if own.cuts else None

    def _row(self, set_name: str, shape: Shape, size: int | None, name: str) -> Row:
        key = set_name, shape, size, name
        if key not in self._rows:
            self._rows[key] = self._new_row(*key)
        return self._rows[key]

    def _new_row(self, set_name: str, shape: Shape, size: int | None, name: str) -> Row:
        cases, own = tuple(self._shapes[set_name][shape]), self.config.methods.get(name)
        if own and own.function:
            code = sources.own_code(own.function)
            return Row(set_name, shape, size, Method(name), own.options, code, cases, own.function)
        method = self._built_in(name)
        assert method
        chosen = self._chosen_settings(set_name, shape, size or 0, method)
        settings = self._settings(set_name, shape, size or 0, method, chosen)
        code, cuts = sources.solver_code(name, settings), None
        if own and own.cuts:
            if settings["engine"] != "dp":
                raise InputError(f"methods.{name}: cuts of your own need the dp engine")
            code, cuts = sources.own_code(own.cuts), {"function": own.cuts, "options": own.options}
        budgeted = is_budgeted(self.config, shape, size or 0, method)
        budget = settings["max_iterations"] if budgeted else None
        row = Row(set_name, shape, size, method, settings, code, cases, None, budget, cuts)
        if "max_iterations" in chosen:
            return row
        return replace(row, own_budgets=own_budgets(self.config, cases, size or 0, method))

    def _chosen_settings(
        self, set_name: str, shape: Shape, size: int, method: Method
    ) -> dict[str, Any]:
        """What the config asks of a row, over and above its protocol."""
        config, described = self.config, self.config.sets[set_name]
        if method.name == EXACT:
            return {}
        chosen: dict[str, Any] = {"solver": config.solver}
        if method.name == EXTENSIVE:
            chosen |= config.extensive | described.extensive
        else:
            chosen |= config.settings | described.settings
        row = {"set": set_name, "G": size, "method": method.name} | shape._asdict()
        for index, override in enumerate(config.overrides):
            if self._matches(override, row) and set(override.settings) - _foreign_to(method):
                chosen |= override.settings
                self._used_overrides.add(index)
        return chosen

    def _settings(
        self, set_name: str, shape: Shape, size: int, method: Method, chosen: dict[str, Any]
    ) -> dict[str, Any]:
        """Only the settings that the method reads, so that no other can make it run again."""
        if method.name == EXACT:
            return {}
        given, unread = chosen, _foreign_to(method)
        if method.phases:
            given = protocol_settings(self.config, set_name, shape, size, method) | chosen
        settings = Settings(**given).as_dict()
        if method.phases:
            unread |= _unread_by(method, settings["engine"])
        if "solver" not in unread:
            require_installed(settings["solver"])
        return {name: value for name, value in settings.items() if name not in unread}

    @staticmethod
    def _matches(override: Override, row: Mapping[str, Any]) -> bool:
        wanted = override.model_dump(exclude={"settings"}, exclude_none=True)
        return all(
            str(row[key]).casefold() == str(value).casefold() for key, value in wanted.items()
        )


def _shows_chance(run: Run) -> bool:
    """Whether a run replays one of the authors' Phase I, and so is worth another seed beside it."""
    is_replay = run.case in run.row.own_budgets and run.settings["training_stream"] == "glibc"
    return is_replay and run.row.method.phases == (1,)


def _foreign_to(method: Method) -> set[str]:
    """The extensive form and the decompositions each have settings of their own."""
    if method.name == EXTENSIVE:
        return set(DECLARED) - set(EXTENSIVE_SETTINGS)
    return {"seed", *EXTENSIVE_ONLY}


def _unread_by(method: Method, engine: str) -> set[str]:
    unread = {"solver", "mip_gap", "evaluation_time_limit"} if engine == "dp" else set()
    if 1 not in method.phases:
        unread |= {"level_stall_iterations", "level_stall_gain", "level_stall_rule"}
    if 2 not in method.phases:
        unread.add("stall_iterations")
    if 2 not in method.phases or not method.on_bits:
        unread |= {"bit_duals", "lagrangian_every", "lagrangian_steps", "lagrangian_step_rule"}
    if method.phases != (1, 2):
        unread.add("lagrangian_count")
    if method.level == 0:
        unread |= {"separation", "tree_distances"}
    if 2 not in method.phases or method.level != 1:
        unread.add("trees_at_level_one")
    return unread
