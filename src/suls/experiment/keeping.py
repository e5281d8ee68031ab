"""Writing an experiment's runs.csv and history.csv so that no recorded run is lost."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from suls.errors import InputError
from suls.experiment.gather import as_planned
from suls.experiment.plan.campaign import Campaign
from suls.experiment.records import Records
from suls.experiment.runs import RUN, write_history, write_runs
from suls.files import set_aside

# Two lines that agree in these are of the same work.
SAME_WORK = [*RUN, "seed", "settings", "function", "options"]
# A line that agrees in these too has not been replaced.
SAME_LINE = [*SAME_WORK, "lower_bound", "upper_bound", "policy_cost", "seconds"]


def write_records(campaign: Campaign, finished: pd.DataFrame) -> None:
    """A recorded run that has no result file stays, as long as the plan still asks for it.

    Before any other line goes or is replaced, the files are set aside.
    """
    folder = Path(campaign.folder)
    runs, loses_lines = finished, True
    try:
        recorded = _recorded(folder)
    except InputError:
        pass  # What cannot be read may still be mended by hand.
    else:
        runs = pd.concat([finished, _still_wanted(campaign, recorded, finished)], ignore_index=True)
        loses_lines = not set(_values(recorded, SAME_LINE)) <= set(_values(runs, SAME_LINE))
    for path in (folder / "runs.csv", folder / "history.csv") if loses_lines else ():
        if path.exists():
            set_aside(path)
    write_runs(runs, folder / "runs.csv")
    write_history(runs, folder / "history.csv")


def _recorded(folder: Path) -> pd.DataFrame:
    records = Records(folder)
    if records.runs_with_history is not None:
        return records.runs_with_history
    return records.runs.assign(history=[[] for _ in records.runs.index])


def _still_wanted(
    campaign: Campaign, recorded: pd.DataFrame, finished: pd.DataFrame
) -> pd.DataFrame:
    planned = campaign.runs_of(campaign.rows)
    without_file = [run for run in planned if not Path(campaign.result_path(run)).exists()]
    wanted = {_values_of(as_planned(campaign, run), SAME_WORK): run.case for run in without_file}

    def is_wanted(line: Mapping[str, Any]) -> bool:
        if (case := wanted.get(_values_of(line, SAME_WORK))) is None:
            return False
        if pd.isna(line["fingerprint"]):  # Then nothing tells which model the line is of.
            return not case.model
        return bool(line["fingerprint"] == case.contents)

    kept = recorded.loc[list(map(is_wanted, recorded.to_dict("records")))]
    # Where a line has no fingerprint, another optimum shows that its instance has changed.
    optima = finished.groupby(["set", "instance"])["optimum"].first().rename("now")
    now = kept.join(optima, on=["set", "instance"])["now"]
    return kept[~((now - kept["optimum"]).abs() > 1e-9 * now.abs())]


def _values(runs: pd.DataFrame, names: list[str]) -> list[tuple[Any, ...]]:
    return [_values_of(line, names) for line in runs[names].to_dict("records")]


def _values_of(line: Mapping[str, Any], names: list[str]) -> tuple[Any, ...]:
    return tuple(None if pd.isna(line[name]) else line[name] for name in names)
