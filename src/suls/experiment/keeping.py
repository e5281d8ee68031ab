"""Writing an experiment's runs.csv and history.csv so that no recorded run is lost."""

from collections.abc import Iterable, Mapping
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


def write_records(campaign: Campaign, finished: pd.DataFrame) -> None:
    """A recorded run that has no result file stays, as long as the plan still asks for it.

    Before any other line goes, the files are set aside.
    """
    folder = Path(campaign.folder)
    runs, loses_lines = finished, True
    try:
        recorded = _recorded(folder)
    except InputError:
        pass  # What cannot be read may still be mended by hand.
    else:
        runs = pd.concat([finished, _still_wanted(campaign, recorded, finished)], ignore_index=True)
        loses_lines = not set(_work(recorded)) <= set(_work(runs))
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
    without_file = (run for run in planned if not Path(campaign.result_path(run)).exists())
    wanted = set(_work_of(as_planned(campaign, run) for run in without_file))
    kept = recorded.loc[[work in wanted for work in _work(recorded)]]
    # Another optimum shows that an instance's file has changed.
    optima = finished.groupby(["set", "instance"])["optimum"].first().rename("now")
    now = kept.join(optima, on=["set", "instance"])["now"]
    return kept[~((now - kept["optimum"]).abs() > 1e-9 * now.abs())]


def _work(runs: pd.DataFrame) -> list[tuple[Any, ...]]:
    return _work_of(runs[SAME_WORK].to_dict("records"))


def _work_of(lines: Iterable[Mapping[str, Any]]) -> list[tuple[Any, ...]]:
    return [tuple(None if pd.isna(line[n]) else line[n] for n in SAME_WORK) for line in lines]
