"""Gathering result files, and checking every bound against the true optimum."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from suls.errors import InputError
from suls.experiment.authors.archive import listed_files
from suls.experiment.job.result_file import COSTS, FIGURES, NOTES, read_result
from suls.experiment.plan.plan import Plan, Run, to_json
from suls.experiment.plan.protocols import AS_RUN
from suls.experiment.plan.rows import Row
from suls.files import PathLike, as_spreadsheet_text, from_spreadsheet_text, write_atomically
from suls.methods.catalogue import METHODS
from suls.methods.result import TOLERANCE, Iteration
from suls.methods.stop_reason import StopReason

RUNS_VERSION, HISTORY_VERSION = 3, 1
ROW = ["set", "stages", "periods", "realizations", "G", "method"]
KEY = ["set", "stages", "periods", "realizations", "instance", "G", "method"]
SET_UP = ["protocol", "seed"]
SINCE_VERSION_2 = ["level", "budget"]
RATIOS = ["production_ratio", "setup_ratio"]
COLUMNS = [
    *(*KEY, "optimum", *FIGURES, *NOTES, *SET_UP, *COSTS, "format_version"),
    *(*SINCE_VERSION_2, "repetition", *RATIOS),
]
_COUNTS = dict.fromkeys(
    ["G", "sample_size", "iterations", "inequalities", "repetition", *SINCE_VERSION_2], "Int64"
)
_KNOWN_VERSIONS = set(range(1, RUNS_VERSION + 1))
_NAMES = dict.fromkeys(["set", "instance", "method"], "str")
_TYPES = _NAMES | dict.fromkeys(["optimum", *FIGURES, *RATIOS], "float64") | _COUNTS


def current_result(plan: Plan, run: Run, partial: bool = False) -> dict[str, Any] | None:
    """The run's record. A partial table passes over one that is missing or out of date."""
    path = plan.result_path(run)
    if partial and not Path(path).exists():
        return None
    record = read_result(path)
    if to_json(record["job"]) == run.job_json:
        return record
    if partial:
        return None
    raise InputError(
        f"{path}: comes from other settings, code or data than this config's; "
        "run the workflow again"
    )


def optimum_in(record: dict[str, Any]) -> float | None:
    """Of a run of `exact`, which on too fine a grid has only bounds."""
    result = record["result"]
    return result["lower_bound"] if result["stop_reason"] == StopReason.OPTIMAL else None


def gather(plan: Plan, rows: list[Row], partial: bool = False) -> pd.DataFrame:
    return gather_runs(plan, plan.runs_of(rows), partial)


def gather_runs(plan: Plan, runs: list[Run], partial: bool = False) -> pd.DataFrame:
    """One line per run, indexed by the run's key, with its `history` and `versions` beside."""
    optima = {}
    for case in {run.case for run in runs}:
        record = current_result(plan, plan.exact_runs[case], partial)
        if record:
            optima[case] = optimum_in(record)

    lines, faults = {}, []
    shared = {"protocol": plan.config.protocol, "format_version": RUNS_VERSION}
    for run in runs:
        # Even in a partial table, a run waits until it can be checked against the optimum.
        if run.case in optima and (record := current_result(plan, run, partial)):
            known = (
                record["provenance"] | record["result"] | record["job"] | run.case.shape._asdict()
            )
            level = max((entry.level for entry in record["history"]), default=None)
            own = {"optimum": optima[run.case], "level": level, "budget": run.budget}
            own |= {"production_ratio": run.case.production_ratio}
            own |= {"setup_ratio": run.case.setup_ratio, "repetition": run.repetition}
            lines[run.key] = known | shared | own | {"history": record["history"]}
            if fault := bound_fault(lines[run.key]):
                faults.append(f"{plan.result_path(run)}: {fault}")
    if faults:
        raise InputError("\n  ".join([f"INVALID BOUNDS in {len(faults)} run(s):", *faults[:20]]))
    return pd.DataFrame(
        list(lines.values()), list(lines), [*COLUMNS, "history", "versions"]
    ).astype(_TYPES)


def bound_fault(line: dict[str, Any]) -> str | None:
    """What breaks lower bound ≤ optimum ≤ policy cost, if anything does."""
    if line.get("stop_reason") == StopReason.CONTRADICTION:
        return str(line["detail"])
    chain = [(name, line[name]) for name in ("lower_bound", "optimum", "policy_cost")]
    known = [(name.replace("_", " "), value) for name, value in chain if value is not None]
    for (low_name, low), (high_name, high) in pairwise(known):
        if not low <= high + TOLERANCE * abs(high):
            return f"the {low_name} {low:.10g} exceeds the {high_name} {high:.10g}"
    return None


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
    write_csv(runs[COLUMNS].round({"seconds": 4}), path)


def write_history(runs: pd.DataFrame, path: PathLike) -> None:
    """A line for each iteration, with the columns that find its run in runs.csv."""
    entries = [entry for history in runs["history"] for entry in history]
    iterations = pd.DataFrame(entries, columns=Iteration._fields)
    owners = runs[[*KEY, "repetition", "optimum"]].loc[runs.index.repeat(runs["history"].map(len))]
    lines = pd.concat([owners.reset_index(drop=True), iterations], axis=1)
    write_csv(lines.assign(format_version=HISTORY_VERSION), path)


def read_runs(path: PathLike) -> pd.DataFrame:
    try:
        blanks = {"keep_default_na": False, "na_values": [""]}  # A method may be called NA.
        frame = pd.read_csv(path, dtype=_TYPES, **blanks)
        versions = set(frame["format_version"])
        if versions == {1}:
            frame = _from_version_1(frame)
        if versions <= {1, 2}:
            frame = _from_version_2(frame)
        if versions <= _KNOWN_VERSIONS:
            frame = frame[COLUMNS].astype(_TYPES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not a runs.csv written by this workflow") from None
    if not versions <= _KNOWN_VERSIONS:
        raise InputError(f"{path}: has a format version above {RUNS_VERSION}; upgrade suls")
    unguarded = {name: frame[name].map(from_spreadsheet_text, "ignore") for name in _NAMES}
    return frame.assign(**unguarded)


def _from_version_1(frame: pd.DataFrame) -> pd.DataFrame:
    """Then no run passed its method's level, and only Phase II under `replay` had a budget."""
    levels = {method.name: method.level for method in METHODS if method.phases}
    with_phase_two = frame["method"].isin([m.name for m in METHODS if 2 in m.phases])
    budget = frame["iterations"].where(with_phase_two & (frame["protocol"] == "replay"))
    return frame.assign(level=frame["method"].map(levels), budget=budget)


def _from_version_2(frame: pd.DataFrame) -> pd.DataFrame:
    """Then each run was made once, and only an instance's name told its cost ratios."""
    generated = frame["instance"].str.extract(r"^S\d+-b\d+-R\d+-g(.+)-f(.+)-\d+$")
    authors = pd.DataFrame(listed_files()).set_index("file")
    ratios = {
        name: pd.to_numeric(generated[place].fillna(frame["instance"].map(authors[name])))
        for place, name in enumerate(RATIOS)
    }
    return frame.assign(repetition=1, **ratios)
