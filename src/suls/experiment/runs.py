"""The files `runs.csv` and `history.csv`, in every version. See docs/formats.md."""

import json
from collections import defaultdict
from functools import cache
from typing import Any

import pandas as pd

from suls.errors import InputError
from suls.experiment.authors.archive import listed_files
from suls.experiment.job.result_file import COSTS, FIGURES, NOTES
from suls.experiment.plan.cases import Shape
from suls.experiment.plan.protocols import AS_RUN
from suls.files import PathLike, as_spreadsheet_text, from_spreadsheet_text, write_atomically
from suls.methods.catalogue import METHODS
from suls.methods.result import Iteration
from suls.methods.settings import Settings

RUNS_VERSION, HISTORY_VERSION = 4, 1
ROW = ["set", "stages", "periods", "realizations", "G", "method"]
KEY = ["set", "stages", "periods", "realizations", "instance", "G", "method"]
SET_UP = ["protocol", "seed"]
SINCE_VERSION_2 = ["level", "budget"]
RATIOS = ["production_ratio", "setup_ratio"]
# All are text: a count of nodes can have hundreds of digits.
SINCE_VERSION_4 = [
    *("nodes", "leaves", "origin", "base", "function", "options", "settings", "budget_source"),
    *("sample", "sample_source", "version", "commit", "code", "libraries"),
]
COLUMNS = [
    *(*KEY, "optimum", *FIGURES, *NOTES, *SET_UP, *COSTS, "format_version"),
    *(*SINCE_VERSION_2, "repetition", *RATIOS, *SINCE_VERSION_4),
]
_COUNTS = ["G", "sample_size", "iterations", "inequalities", "repetition", *SINCE_VERSION_2]
_TEXTS = ["set", "instance", "method", *NOTES, "cpu", *SINCE_VERSION_4]
TYPES = (
    dict.fromkeys(_TEXTS, "str")
    | dict.fromkeys(["optimum", *FIGURES, *RATIOS], "float64")
    | dict.fromkeys(_COUNTS, "Int64")
)
_GENERATED = r"^S\d+-b\d+-R\d+-g(.+)-f(.+)-\d+$"


def setting(runs: pd.DataFrame, name: str) -> list[Any]:
    """The values that one setting had in these runs. Records before version 4 tell none."""
    return list(dict.fromkeys(_settings(text)[name] for text in runs["settings"].dropna().unique()))


@cache
def _settings(text: str) -> dict[str, Any]:
    changed: dict[str, Any] = json.loads(text)
    return Settings().as_dict() | changed


def is_as_run(runs: pd.DataFrame) -> pd.Series:
    """Which runs had the settings of the authors' program. In version 1, no protocol had them."""
    return runs["protocol"].isin(AS_RUN) & (runs["format_version"] > 1)


def write_csv(frame: pd.DataFrame, path: PathLike) -> None:
    guarded = {}
    for name in frame.select_dtypes(exclude="number").columns:
        texts = (value for value in frame[name].unique() if isinstance(value, str))
        changed = {text: safe for text in texts if (safe := as_spreadsheet_text(text)) != text}
        guarded[name] = frame[name].replace(changed) if changed else frame[name]
    write_atomically(path, frame.assign(**guarded).to_csv(index=False, lineterminator="\n"))


def write_runs(runs: pd.DataFrame, path: PathLike) -> None:
    write_csv(runs[COLUMNS], path)


def write_history(runs: pd.DataFrame, path: PathLike) -> None:
    """A line for each iteration, with the columns that find its run in runs.csv."""
    entries = [entry for history in runs["history"] for entry in history]
    iterations = pd.DataFrame(entries, columns=Iteration._fields)
    owners = runs[[*KEY, "repetition", "optimum"]].loc[runs.index.repeat(runs["history"].map(len))]
    lines = pd.concat([owners.reset_index(drop=True), iterations], axis=1)
    write_csv(lines.assign(format_version=HISTORY_VERSION), path)


def read_runs(path: PathLike) -> pd.DataFrame:
    """With all of today's columns. A figure that an older version lacks is missing."""
    frame = _read_csv(path, "runs.csv", RUNS_VERSION)
    try:
        migrations = (_from_version_1, _from_version_2, _from_version_3)
        for version, migrate in enumerate(migrations, start=1):
            if (frame["format_version"] <= version).all():
                frame = migrate(frame)
        frame = frame[COLUMNS].astype(TYPES)
        setting(frame, "seed")
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not a runs.csv written by this workflow") from None
    return frame


def with_history(runs: pd.DataFrame, path: PathLike) -> pd.DataFrame:
    """The runs, each with its `history` from a history.csv."""

    def keys(frame: pd.DataFrame) -> Any:
        return frame[[*KEY, "repetition"]].fillna({"G": 0}).itertuples(index=False, name=None)

    lines = _read_csv(path, "history.csv", HISTORY_VERSION)
    histories = defaultdict(list)
    try:
        entries = lines[list(Iteration._fields)].astype(float).itertuples(index=False, name=None)
        for key, entry in zip(keys(lines), entries, strict=True):
            histories[key].append(Iteration(*entry))
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not a history.csv written by this workflow") from None
    return runs.assign(history=pd.Series([histories[key] for key in keys(runs)], runs.index))


def _read_csv(path: PathLike, kind: str, newest: int) -> pd.DataFrame:
    try:
        blanks = {"keep_default_na": False, "na_values": [""]}  # A method may be called NA.
        frame = pd.read_csv(path, dtype=TYPES, **blanks)
        is_known = frame["format_version"].astype(int).between(1, newest).all()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not a {kind} written by this workflow") from None
    if not is_known:
        raise InputError(f"{path}: has a format version above {newest}; upgrade suls")
    for name in frame.columns.intersection(_TEXTS):
        texts = frame[name].dropna().unique()
        if guarded := {text: from_spreadsheet_text(text) for text in texts if text[0] == "'"}:
            frame[name] = frame[name].replace(guarded)
    return frame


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
