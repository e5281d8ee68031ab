"""The index of an experiment's exported instances."""

import pandas as pd

from suls.experiment.csv_file import write_csv
from suls.experiment.gather import current_result, optimum_in
from suls.experiment.plan.campaign import Campaign
from suls.files import PathLike

VERSION = 1


def write_index(campaign: Campaign, path: PathLike) -> None:
    lines = [
        {"set": case.set, "instance": case.name, **case.shape._asdict()}
        | {"optimum": (record := current_result(campaign, run)) and optimum_in(record)}
        | {"smps": f"{case.key}.smps", "sof": f"{case.key}.sof.json", "format_version": VERSION}
        for case, run in campaign.exact_runs.items()
    ]
    write_csv(pd.DataFrame(lines), path)
