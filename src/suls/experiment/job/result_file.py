"""The file that holds one run's result. See docs/formats.md."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.methods.result import Iteration, Result

FORMAT, VERSION = "suls-result", 2
FIGURES = [
    "lower_bound",
    "upper_bound",
    "policy_cost",
    "gap",
    "certified_gap",
    "sample_mean",
    "sample_size",
    "iterations",
    "inequalities",
    "seconds",
]
NOTES = ["stop_reason", "detail", "engine", "solver"]
TEST_FIGURES = ["test_mean", "test_margin", "test_size"]
COSTS = ["cpu_seconds", "peak_memory_mb", "cpu"]


def write_result(
    path: PathLike,
    job: Mapping[str, Any],
    result: Result,
    provenance: Mapping[str, Any],
    test: Mapping[str, Any] | None = None,
) -> None:
    """`test` has the `TEST_FIGURES`, or a `test_detail` that says why there are none."""
    record = {
        "format": FORMAT,
        "version": VERSION,
        "job": job,
        "result": result.to_dict() | dict(test or {}),
        "history": [i._replace(seconds=round(i.seconds, 4)).to_list() for i in result.history],
        "provenance": provenance,
    }
    write_atomically(path, json.dumps(record, allow_nan=False) + "\n")


def read_result(path: PathLike) -> dict[str, Any]:
    redo = "delete it and run the workflow again, which repeats that one job"
    try:
        record: dict[str, Any] = json.loads(Path(path).read_bytes())
        if record["format"] != FORMAT or record["version"] not in range(1, VERSION + 1):
            raise InputError(
                f"{path}: has format version {record['version']}; upgrade suls, or {redo}"
            )
        figures = [record["result"][name] for name in FIGURES]
        complete = {*NOTES} <= record["result"].keys() and {*COSTS} <= record["provenance"].keys()
        record["history"] = list(map(Iteration.from_list, record["history"]))
        record["result"] = {"sense": "min", "is_risk_averse": False} | record["result"]
        if not (
            complete and record["job"] and all(isinstance(f, int | float | None) for f in figures)
        ):
            raise ValueError
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: is damaged; {redo}") from None
    return record
