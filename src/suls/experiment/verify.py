"""A user's runs against the reference results."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from suls.errors import InputError
from suls.experiment.runs import KEY, SET_UP, is_as_run, read_runs
from suls.methods.result import TOLERANCE
from suls.methods.stop_reason import StopReason

MATCHED_ON = [*KEY, *SET_UP, "as_run", "to_gap"]
COMPARED = ["lower_bound", "upper_bound", "policy_cost", "iterations", "inequalities"]
ENDED_BY_THE_MACHINE = [StopReason.TIME_LIMIT, StopReason.OUT_OF_MEMORY, StopReason.TOO_LARGE]


class Verdict(NamedTuple):
    compared: int
    ignored: int
    unmatched: int
    differences: list[str]


def _marked(runs: pd.DataFrame) -> pd.DataFrame:
    """One experiment's runs, with what sets it apart from others of the same protocol."""
    # Since version 4 of runs.csv, a decomposition has more of the authors' settings.
    has_more = (runs["format_version"] > 3) & runs["iterations"].notna()
    as_run = is_as_run(runs) * (1 + has_more)
    return runs.assign(as_run=as_run, to_gap=(runs["stop_reason"] == StopReason.GAP_REACHED).any())


def verify(runs: pd.DataFrame, *references: pd.DataFrame) -> Verdict:
    """Of a run that a clock or the memory ended on either side, only the optimum is compared."""
    runs, reference = _marked(runs), pd.concat(map(_marked, references))
    pairs = runs.merge(reference.drop_duplicates(MATCHED_ON), on=MATCHED_ON, suffixes=("", "_"))
    ignored = pairs[["stop_reason", "stop_reason_"]].isin(ENDED_BY_THE_MACHINE).any(axis=1)
    ignored |= pairs[["detail", "detail_"]].notna().any(axis=1)
    differences = []
    for (_, pair), skip in zip(pairs.iterrows(), ignored, strict=True):
        for column in ["optimum"] if skip else ["optimum", *COMPARED]:
            ours, theirs = (np.nan if pd.isna(v) else v for v in pair[[column, f"{column}_"]])
            if not np.isclose(ours, theirs, rtol=TOLERANCE, atol=0, equal_nan=True):
                run = f"{pair['set']} {pair['instance']} {pair['method']} G={pair['G']}"
                differences.append(f"{run}: {column} is {ours:.10g}, reference {theirs:.10g}")
                break
    return Verdict(int((~ignored).sum()), int(ignored.sum()), len(runs) - len(pairs), differences)


def verify_files(files: Sequence[Path], reference_folder: Path) -> bool:
    """Print a verdict on each runs.csv. Passes if some runs were compared and none differs."""
    references = sorted(reference_folder.glob("*/runs.csv"))
    if not references:
        raise InputError(f"{reference_folder}: holds no reference results")
    if not files:
        raise InputError("there is no results/*/runs.csv to verify; run `make quick` first")
    known = list(map(read_runs, references))
    verdicts = {path: verify(read_runs(path), *known) for path in files}
    for path, verdict in verdicts.items():
        print(
            f"{path}: {verdict.compared} runs compared, {len(verdict.differences)} differ; "
            f"{verdict.ignored} ended by a clock or memory, "
            f"{verdict.unmatched} not in the reference"
        )
        for difference in verdict.differences:
            print(f"  {difference}")
    if not any(verdict.compared for verdict in verdicts.values()):
        raise InputError("none of these runs can be compared with the reference")
    return not any(verdict.differences for verdict in verdicts.values())
