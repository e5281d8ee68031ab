"""The experiment's config as typed models, in which an unknown key is an error."""

import json
import math
import re
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from suls import bundle, latex, limits
from suls.errors import InputError
from suls.experiment.plan.columns import (
    MODEL_COLUMNS,
    OWN_COLUMNS,
    PAPER_COLUMNS,
    SPLITS,
    parse_column,
)
from suls.experiment.plan.yaml_file import read_yaml
from suls.files import files_in
from suls.hooks import Hooks
from suls.methods.catalogue import EXACT, METHODS, find_method
from suls.methods.settings import DECLARED, Settings, Tag, tagged
from suls.models import sof

# The set of each of the paper's tables, by its number.
PAPER_TABLES = {14: "set20"} | {
    first + place: f"set{place + 1}" for first in (1, 6, 10) for place in range(4)
}
SETTING_TYPES = {name: declared.type for name, declared in DECLARED.items() if name != "seed"}


def _printable(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be empty")
    if character := latex.unprintable(text):
        raise ValueError(f"{text!r} holds {character!r}, which pdflatex cannot print")
    return text


def _target(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name):
        raise ValueError(
            f"{name!r} names a target and files, so it takes letters, digits and _ only; "
            "free text goes in title or caption"
        )
    return name


def _folder_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,59}", name):
        raise ValueError(f"{name!r} names a folder in results/: use letters, digits, _ . - only")
    if name.lower() == "reference":
        raise ValueError("results/reference/ holds the committed results; choose another name")
    return name


def _unknown(name: str, known: list[str]) -> str:
    close = get_close_matches(name, known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def _null(value: object) -> object:
    """Nested `--config` values arrive as strings."""
    return None if value in ("null", "None") else value


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    typed = {}
    for name, value in given.items():
        if name not in SETTING_TYPES:
            raise ValueError(f"unknown setting {name!r}; {_unknown(name, list(SETTING_TYPES))}")
        try:
            is_text = isinstance(value, str) and not DECLARED[name].choices
            typed[name] = (
                TypeAdapter(SETTING_TYPES[name]).validate_python(_null(value)) if is_text else value
            )
        except ValidationError:
            raise ValueError(f"{name} cannot be {value!r}") from None
    checked = Settings(**typed).as_dict()
    return {name: checked[name] for name in typed}


def _extensive_settings(given: dict[str, Any]) -> dict[str, Any]:
    for name in given:
        if name not in EXTENSIVE_SETTINGS:
            raise ValueError(
                f"unknown setting {name!r}; {_unknown(name, list(EXTENSIVE_SETTINGS))}"
            )
    return _settings(given)


def _decomposition_settings(given: dict[str, Any]) -> dict[str, Any]:
    for name in EXTENSIVE_ONLY:
        if name in given:
            raise ValueError(f"{name} belongs under the key extensive")
    return _settings(given)


def _distinct(values: list[Any]) -> list[Any]:
    if not values or len(set(values)) < len(values):
        raise ValueError("must list at least one value, and none twice")
    return values


def _without_nulls(entries: object) -> object:
    """An overlay removes a set or a table by giving it the value null."""
    if isinstance(entries, dict):
        return {name: entry for name, entry in entries.items() if _null(entry) is not None}
    return entries


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _column(name: str) -> str:
    return parse_column(name).name


def _split(name: str) -> str:
    if name not in SPLITS:
        raise ValueError(f"cannot split by {name!r}; {_unknown(name, list(SPLITS))}")
    return name


def _swept(name: str, values: list[Any], is_setting: bool) -> list[Any]:
    if is_setting:
        return _distinct([_settings({name: value})[name] for value in values])
    if any(isinstance(value, list | dict) for value in values):
        raise ValueError(f"{name}: each value names a row, so it cannot be a list or a mapping")
    for value in values:
        if not isinstance(value, str | int | float | None):
            kind = type(value).__name__
            raise ValueError(f"{name}: YAML reads {value} as a {kind}; put it in quotes, as text")
    return _distinct([_printable(v) if isinstance(v, str) else _finite(v) for v in values])


def _base(name: str) -> str:
    if (method := find_method(name)).name == EXACT:
        raise ValueError("exact has no settings to vary")
    return method.name


def _finite(value: JsonValue) -> JsonValue:
    """Options reach a job, and its result, as JSON."""
    try:
        json.dumps(value, allow_nan=False)
    except ValueError:
        raise ValueError("must be finite; for no limit, use null or a large number") from None
    return value


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {value}")
    return value


def _model_files(folder: object) -> list[Path]:
    return files_in(folder, sof.SUFFIXES) if isinstance(folder, str) else []


EXTENSIVE_ONLY = tagged(Tag.EXTENSIVE_ONLY)
EXTENSIVE_SETTINGS = tagged(Tag.EXTENSIVE_TOO, Tag.EXTENSIVE_ONLY)
Protocol = Literal["replay", "as_described", "converged", "paper"]
Text = Annotated[str, AfterValidator(_printable)]
Target = Annotated[str, AfterValidator(_target)]
Count = Annotated[int, Field(ge=1, le=1_000_000), BeforeValidator(_not_boolean)]
Stages = Annotated[Count, Field(le=limits.STAGES)]
Counts = Annotated[list[Count], AfterValidator(_distinct)]
Ratios = Annotated[list[Annotated[float, Field(ge=0, le=1e9)]], AfterValidator(_distinct)]
Function = Annotated[str, Field(pattern=r"^\w+(\.\w+)*:\w+$")]
DecompositionSettings = Annotated[dict[str, Any], AfterValidator(_decomposition_settings)]
ExtensiveSettings = Annotated[dict[str, Any], AfterValidator(_extensive_settings)]


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _suggest_spelling(cls, given: object) -> object:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(
                    f"unknown key {key!r}; {_unknown(str(key), list(cls.model_fields))}"
                )
        return given


class Instances(Strict):
    production_ratios: Ratios
    setup_ratios: Ratios
    replicates: Annotated[Count, Field(le=1000)]
    paired: bool = False
    max_demand: Annotated[Count, Field(le=100_000)] = 100


class InstanceSet(Strict):
    title: Text | None = None
    stages: Annotated[list[Stages], BeforeValidator(_as_list), AfterValidator(_distinct)] | None = (
        None
    )
    periods: Counts = [1]
    realizations: Counts | None = None
    folder: str | None = None
    model: Function | None = None
    parameters: dict[Text, Annotated[list[Any], BeforeValidator(_as_list)]] = {}
    test_model: Function | None = None
    test_like: Function | None = None
    test_scenarios: Annotated[Count, Field(ge=2)] = 1000
    ignore_rest: bool = False
    G: Counts = [2]
    settings: DecompositionSettings = {}
    extensive: ExtensiveSettings = {}

    @model_validator(mode="before")
    @classmethod
    def _single_stages_on_a_model(cls, given: object) -> object:
        if isinstance(given, dict) and (given.get("model") or _model_files(given.get("folder"))):
            return {"G": [1]} | given
        return given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = (self.stages is not None, self.realizations is not None)
        sources = [all(given), self.folder is not None, self.model is not None]
        if sum(sources) != 1 or any(given) != all(given):
            raise ValueError("needs either stages and realizations, or a folder, or a model")
        if "seed" in self.parameters or (self.parameters and not self.model):
            raise ValueError("parameters go to a model, whose seed is the number of its replicate")
        if (self.test_model and not self.model) or (self.test_like and not self.test_model):
            raise ValueError("a test_model needs a model, and test_like needs a test_model")
        for name, values in self.parameters.items():
            _swept(name, values, is_setting=False)
        return self

    @property
    def model_files(self) -> list[Path]:
        return _model_files(self.folder)

    @property
    def combinations(self) -> list[str]:
        """Each mix of a model's parameters, as JSON."""
        mixes = product(*self.parameters.values())
        return [
            json.dumps(dict(zip(self.parameters, mix, strict=True)), sort_keys=True)
            for mix in mixes
        ]


class TableConfig(Strict):
    set: str | Annotated[list[str], AfterValidator(_distinct)]
    caption: Text = "Performance of each method"
    methods: Annotated[list[str], AfterValidator(_distinct)]
    G: Counts | None = None
    protocol: Protocol | None = None
    columns: Annotated[list[Annotated[str, AfterValidator(_column)]], AfterValidator(_distinct)] = (
        PAPER_COLUMNS
    )
    by: list[Annotated[str, AfterValidator(_split)]] = []
    bold: list[str] = []

    @model_validator(mode="after")
    def _bold_has_a_best(self) -> Self:
        for name in self.bold:
            if name not in self.columns:
                raise ValueError(
                    f"bold: {name!r} is not among the columns; {_unknown(name, self.columns)}"
                )
            if parse_column(name).is_less_better is None:
                raise ValueError(f"bold: of {name}, neither more nor less is better")
        return self

    @property
    def sets(self) -> list[str]:
        return [self.set] if isinstance(self.set, str) else self.set


class OwnMethod(Strict):
    base: Annotated[str, AfterValidator(_base)] | None = None
    settings: Annotated[dict[str, Any], AfterValidator(_settings)] = {}
    sweep: dict[str, list[Any]] = {}
    function: Function | None = None
    cuts: Function | None = None
    inequalities: Function | None = None
    stop: Function | None = None
    sampler: Function | None = None
    options: dict[str, Annotated[JsonValue, AfterValidator(_finite)]] = {}
    memory_mb: Count = 1000
    minutes: Count = 30

    @property
    def hooks(self) -> dict[str, str]:
        return {name: place for name in Hooks._fields if (place := getattr(self, name))}

    def is_setting(self, name: str) -> bool:
        """Whether a swept name is a setting. Any other is one of the options."""
        has_own_code = self.function or self.hooks
        return not has_own_code or (name in SETTING_TYPES and not self.function)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.function) == bool(self.base or self.cuts) or (self.function and self.hooks):
            raise ValueError("needs either a function, or else a base, cuts for the loop or both")
        if self.function and self.settings:
            raise ValueError("a function takes options, and no settings")
        if self.options and not (self.function or self.hooks):
            raise ValueError("options go to a function or to a hook; a base takes settings")
        if self.hooks and self.base and not find_method(self.base).phases:
            raise ValueError(
                f"{', '.join(self.hooks)}: need a decomposition as their base, not {self.base}"
            )
        for name, values in self.sweep.items():
            self.sweep[name] = _swept(name, values, self.is_setting(name))
        return self


class Override(Strict):
    """Settings for the rows that match every key given."""

    set: str | None = None
    periods: Count | None = None
    realizations: Count | None = None
    G: Count | None = None
    method: str | None = None
    settings: Annotated[dict[str, Any], AfterValidator(_settings)]


class Config(Strict):
    experiment: Annotated[str, AfterValidator(_folder_name)]
    seed: Annotated[int, Field(ge=0), BeforeValidator(_not_boolean)]
    protocol: Protocol = "replay"
    solver: Literal["highs", "gurobi", "cplex"]
    repetitions: Annotated[Count, Field(le=1000)] = 1
    unpublished_budget: Count = 100
    highs_search_nodes: Annotated[Annotated[int, Field(ge=0)] | None, BeforeValidator(_null)] = None
    archive: str | None = None
    archive_url: Annotated[str | None, BeforeValidator(_null)] = None
    instances: Instances
    settings: DecompositionSettings = {}
    extensive: ExtensiveSettings = {}
    sets: Annotated[dict[Target, InstanceSet], BeforeValidator(_without_nulls)]
    paper_tables: bool = True
    tables: Annotated[dict[Target, TableConfig], BeforeValidator(_without_nulls)]
    methods: dict[Text, OwnMethod] = {}
    skip_methods: list[str] = []
    overrides: list[Override] = []

    @property
    def table_names(self) -> list[str]:
        """The paper's by their numbers, and then the others."""
        return sorted(self.tables, key=lambda name: table_number(name) or math.inf)

    def has_model(self, table: TableConfig) -> bool:
        return any(self.sets[name].model or self.sets[name].model_files for name in table.sets)

    def for_table(self, name: str) -> Self:
        """With the protocol that this table follows."""
        return self.model_copy(update={"protocol": self.tables[name].protocol or self.protocol})

    def method_name(self, name: str, place: str = "methods") -> str:
        """The proper spelling of a built-in method or of one of the user's own."""
        known = [*self.methods, *(method.name for method in METHODS)]
        for candidate in known:
            if candidate.casefold() == name.casefold():
                return candidate
        raise ValueError(f"{place}: unknown method {name!r}; {_unknown(name, known)}")

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        # A stored config may have given the name of a ReLU method to one of its own.
        ours = [method.name for method in METHODS if method.on_bits]
        for group in ([*self.sets, *self.tables], [*ours, *self.methods]):
            folded = [name.casefold() for name in group]
            if twice := [name for name in group if folded.count(name.casefold()) > 1]:
                raise ValueError(f"the name {twice[-1]!r} is taken already")
        if self.archive and (self.instances.paired or self.instances.max_demand != 100):
            raise ValueError(
                "instances: paired and max_demand need generated instances, not archive"
            )
        if not self.tables:
            raise ValueError("tables: there must be at least one")
        for name, table in self.tables.items():
            if unknown := [wanted for wanted in table.sets if wanted not in self.sets]:
                advice = f"to drop the table, write `{name}: null`"
                raise ValueError(f"tables.{name}.set: there is no set {unknown[0]!r}; {advice}")
            for method in table.methods:
                self.method_name(method, f"tables.{name}.methods")
            if self.has_model(table):
                _require_fit_for_a_model(name, table)
            is_tested = any(self.sets[s].test_model or self.sets[s].folder for s in table.sets)
            if not is_tested and any(column.startswith("test_cost") for column in table.columns):
                raise ValueError(f"tables.{name}: test_cost needs a set with a test_model")
        for method in self.skip_methods:
            self.method_name(method, "skip_methods")
        return self


def _require_fit_for_a_model(name: str, table: TableConfig) -> None:
    if table.protocol not in (None, "converged"):
        raise ValueError(f"tables.{name}.protocol: a model of your own follows converged")
    for wanted in (*table.columns, *map(str.casefold, table.methods)):
        if wanted == EXACT or wanted.startswith(("shortfall", "excess")):
            raise ValueError(
                f"tables.{name}: {wanted} needs the exact optimum, which a model of your own lacks"
            )


def table_number(name: str) -> int | None:
    number = re.fullmatch(r"table_(\d{1,4})", name)
    return int(number[1]) if number else None


def _has_paper_tables(raw: Mapping[str, Any]) -> bool:
    """A value from --config may be text."""
    return str(raw.get("paper_tables")).lower() not in ("false", "no", "off", "0")


def _own_tables(tables: Any) -> Any:
    """Those that an overlay has added or changed."""
    if not isinstance(tables, dict):
        return tables
    default = read_yaml(bundle.CONFIG / "config.yaml")["tables"]
    return {name: table for name, table in tables.items() if table != default.get(name)}


def _with_defaults_of_own_tables(config: Config) -> Config:
    """Only the paper's tables replay the paper and show its gap, unless the config says so."""
    own = [
        name
        for name, table in config.tables.items()
        if table.sets != [PAPER_TABLES.get(table_number(name) or 0)]
    ]
    names_protocol = "protocol" in config.model_fields_set
    is_all_own = len(own) == len(config.tables)
    tables = dict(config.tables)
    for name in own:
        table, changes = tables[name], dict[str, Any]()
        if not (names_protocol or is_all_own or table.protocol):
            changes["protocol"] = "converged"
        if config.has_model(table):
            changes["protocol"] = "converged"
        if "columns" not in table.model_fields_set:
            changes["columns"] = MODEL_COLUMNS if config.has_model(table) else OWN_COLUMNS
            if any(config.sets[s].test_model or config.sets[s].model_files for s in table.sets):
                changes["columns"] = [*MODEL_COLUMNS, "test_cost"]
            changes["bold"] = [OWN_COLUMNS[PAPER_COLUMNS.index(column)] for column in table.bold]
            changes["bold"] = [name for name in changes["bold"] if name in changes["columns"]]
        tables[name] = table.model_copy(update=changes)
    protocol = "converged" if is_all_own and not names_protocol else config.protocol
    return config.model_copy(update={"protocol": protocol, "tables": tables})


def validate(raw: Mapping[str, Any]) -> Config:
    if not _has_paper_tables(raw):
        raw = {**raw, "tables": _own_tables(raw.get("tables"))}
    try:
        return _with_defaults_of_own_tables(Config.model_validate(dict(raw)))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"] if part != "[key]")
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] not in ("value_error", "missing"):
            cause += f", not {first['input']!r}"
        raise InputError(f"{place}: {cause}" if place else cause) from None
