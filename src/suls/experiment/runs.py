"""The files `runs.csv` and `history.csv`, in every version. See docs/formats.md."""

import json
from collections import defaultdict
from functools import cache
from typing import Any

import pandas as pd

from suls.errors import InputError
from suls.experiment.authors.archive import listed_files
from suls.experiment.csv_file import read_csv, refuse, require_distinct, require_filled, write_csv
from suls.experiment.job.result_file import COSTS, FIGURES, NOTES, TEST_FIGURES
from suls.experiment.plan.cases import Shape
from suls.experiment.plan.protocols import AS_RUN
from suls.files import PathLike
from suls.methods.catalogue import METHODS
from suls.methods.result import Iteration
from suls.methods.settings import Settings

RUNS_VERSION, HISTORY_VERSION = 7, 3
ROW = ["set", "stages", "periods", "realizations", "G", "method"]
KEY = ["set", "stages", "periods", "realizations", "instance", "G", "method"]
RUN = [*KEY, "repetition", "protocol"]
SET_UP = ["protocol", "seed"]
SINCE_VERSION_2 = ["level", "budget"]
RATIOS = ["production_ratio", "setup_ratio"]
# All are text: a count of nodes can have hundreds of digits.
SINCE_VERSION_4 = [
    *("nodes", "leaves", "origin", "base", "function", "options", "settings", "budget_source"),
    *("sample", "sample_source", "version", "commit", "code", "libraries"),
]
SINCE_VERSION_5 = ["left_out", "parameters"]
SINCE_VERSION_6 = ["fingerprint"]
SINCE_VERSION_7 = ["sense", "risk", *TEST_FIGURES, "test_detail"]
COLUMNS = [
    *(*KEY, "optimum", *FIGURES, *NOTES, *SET_UP, *COSTS, "format_version"),
    *(*SINCE_VERSION_2, "repetition", *RATIOS, *SINCE_VERSION_4, *SINCE_VERSION_5),
    *SINCE_VERSION_6,
    *SINCE_VERSION_7,
]
_COUNTS = [
    "G",
    "sample_size",
    "test_size",
    "iterations",
    "inequalities",
    "repetition",
    *SINCE_VERSION_2,
]
_TEXTS = [
    "set",
    "instance",
    "method",
    "protocol",
    *NOTES,
    "cpu",
    *SINCE_VERSION_4,
    *SINCE_VERSION_5,
    *SINCE_VERSION_6,
    *("sense", "risk", "test_detail"),
]
TYPES = (
    dict.fromkeys(_TEXTS, "str")
    | dict.fromkeys(["optimum", *FIGURES, *TEST_FIGURES, *RATIOS], "float64")
    | dict.fromkeys(_COUNTS, "Int64")
)
_ALWAYS_WHOLE = ["stages", "periods", "realizations", "format_version"]
_STORED_TYPES = (
    TYPES
    | dict.fromkeys([*_ALWAYS_WHOLE, "peak_memory_mb", "iteration", "phase"], "Int64")
    | dict.fromkeys(["nodes", "leaves", "seed"], "digits")
    | {"cpu_seconds": "float64"}
)
_GENERATED = r"^S\d+-b\d+-R\d+-g(.+)-f(.+)-\d+$"


def setting(runs: pd.DataFrame, name: str) -> list[Any]:
    """The values that one setting had in these runs. Records before version 4 tell none."""
    return list(dict.fromkeys(_settings(text)[name] for text in runs["settings"].dropna().unique()))


@cache
def _settings(text: str) -> dict[str, Any]:
    changed: dict[str, Any] = json.loads(text)
    return Settings().as_dict() | changed


def as_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """With each profit negated, so that the lower bound is the proven one in every line."""
    is_profit = runs["sense"] == "max"
    if not is_profit.any():
        return runs
    twins = {
        "lower_bound": "upper_bound",
        "upper_bound": "lower_bound",
        "policy_cost": "policy_cost",
    }
    negated = {name: runs[name].mask(is_profit, -runs[twin]) for name, twin in twins.items()}
    if "history" in runs:
        histories = runs.loc[is_profit, "history"].map(lambda own: [e.negated() for e in own])
        negated["history"] = runs["history"].mask(is_profit, histories)
    return runs.assign(**negated)


def is_as_run(runs: pd.DataFrame) -> pd.Series:
    """Which runs had the settings of the authors' program. In version 1, no protocol had them."""
    return runs["protocol"].isin(AS_RUN) & (runs["format_version"] > 1)


def write_runs(runs: pd.DataFrame, path: PathLike) -> None:
    write_csv(runs[COLUMNS], path)


def write_history(runs: pd.DataFrame, path: PathLike) -> None:
    """A line for each iteration, with the columns that find its run in runs.csv."""
    entries = [entry.to_list() for history in runs["history"] for entry in history]
    iterations = pd.DataFrame(entries, columns=Iteration._fields)
    owners = runs[[*RUN, "optimum"]].loc[runs.index.repeat(runs["history"].map(len))]
    lines = pd.concat([owners.reset_index(drop=True), iterations], axis=1)
    write_csv(lines.assign(format_version=HISTORY_VERSION), path)


def read_runs(path: PathLike) -> pd.DataFrame:
    """With all of today's columns. A figure that an older version lacks is missing."""
    frame = read_csv(path, _STORED_TYPES, RUNS_VERSION)
    always = ["set", "instance", "method", "stop_reason", *SET_UP, *_ALWAYS_WHOLE]
    require_filled(frame, always, path)
    frame = frame.astype(dict.fromkeys(_ALWAYS_WHOLE, int)).assign(seed=frame["seed"].map(int))
    try:
        for version, migrate in enumerate(_MIGRATIONS, start=1):
            if (frame["format_version"] <= version).all():
                frame = migrate(frame)
        frame = frame[COLUMNS].astype(TYPES)
    except KeyError as error:
        raise InputError(f"{path}: line 1: lacks a column: {error.args[0]}") from None
    require_distinct(frame, RUN, path, "the run")
    for text in frame["settings"].dropna().unique():
        try:
            _settings(text)
        except (ValueError, TypeError):
            refuse(path, frame["settings"] == text, "settings is not a JSON object")
    return frame


def with_history(runs: pd.DataFrame, path: PathLike) -> pd.DataFrame:
    """The runs, each with its `history` from a history.csv."""
    lines = read_csv(path, _STORED_TYPES, HISTORY_VERSION)
    # Version 1 has no protocol, as an experiment then had only one.
    key = RUN if "protocol" in lines else RUN[:-1]
    # Before version 3 there was no estimate. Either bound may be missing, by the model's sense.
    figures = ["lower_bound", *Iteration._field_defaults]
    lines = lines.assign(**{name: lines.get(name) for name in Iteration._field_defaults})
    require_filled(lines, [n for n in (*key, *Iteration._fields) if n not in ("G", *figures)], path)
    require_filled(lines[lines["upper_bound"].isna()], ["lower_bound"], path)
    require_distinct(lines, [*key, "iteration", "seconds"], path, "the iteration")

    def keys(frame: pd.DataFrame) -> Any:
        return frame[key].fillna({"G": 0}).itertuples(index=False, name=None)

    histories = defaultdict(list)
    lines = lines.sort_values(["iteration", "seconds"], kind="stable")
    cells = lines[list(Iteration._fields)].astype(object)
    entries = cells.where(cells.notna(), None).itertuples(index=False, name=None)
    for run, entry in zip(keys(lines), entries, strict=True):
        histories[run].append(Iteration.from_list(entry))
    return runs.assign(history=pd.Series([histories[run] for run in keys(runs)], runs.index))


def _from_version_1(frame: pd.DataFrame) -> pd.DataFrame:
    """Then no run passed its method's level, and only Phase II under `replay` had a budget."""
    levels = {method.name: method.level for method in METHODS if method.phases}
    with_phase_two = frame["method"].isin([m.name for m in METHODS if 2 in m.phases])
    budget = frame["iterations"].where(with_phase_two & (frame["protocol"] == "replay"))
    return frame.assign(level=frame["method"].map(levels), budget=budget)


def _from_version_2(frame: pd.DataFrame) -> pd.DataFrame:
    """Then each run was made once, and only an instance's name told its cost ratios."""
    generated = frame["instance"].str.extract(_GENERATED)
    authors = pd.DataFrame(listed_files()).set_index("file")
    ratios = {
        name: pd.to_numeric(generated[place].fillna(frame["instance"].map(authors[name])))
        for place, name in enumerate(RATIOS)
    }
    return frame.assign(repetition=1, **ratios)


def _from_version_3(frame: pd.DataFrame) -> pd.DataFrame:
    """Only what follows from the names is filled in. One's own files have no cost ratios."""
    is_regular = frame["setup_ratio"].notna()
    sizes = frame[ROW[1:4]].itertuples(index=False, name=None)
    shapes = [
        Shape.regular(*size) if known else None
        for size, known in zip(sizes, is_regular, strict=True)
    ]
    origin = frame["instance"].str.match(_GENERATED).map({True: "generated", False: "authors"})
    known = {
        "nodes": [shape and str(shape.nodes) for shape in shapes],
        "leaves": [shape and str(shape.leaves) for shape in shapes],
        "origin": origin.where(is_regular, "own"),
        "base": frame["method"].where(frame["method"].isin([method.name for method in METHODS])),
    }
    return frame.assign(**dict.fromkeys(SINCE_VERSION_4) | known)


def _from_version_4(frame: pd.DataFrame) -> pd.DataFrame:
    """Then no run had a model of the user's, and none recorded what was left out."""
    return frame.assign(**{name: frame.get(name) for name in SINCE_VERSION_5})


def _from_version_5(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(fingerprint=frame.get("fingerprint"))


def _from_version_6(frame: pd.DataFrame) -> pd.DataFrame:
    """Then every model minimised its expected cost, and none had a test."""
    return frame.assign(**dict.fromkeys(SINCE_VERSION_7) | {"sense": "min"})


_MIGRATIONS = (
    *(_from_version_1, _from_version_2, _from_version_3),
    *(_from_version_4, _from_version_5, _from_version_6),
)
