"""The sets of runs on which the claims are tested: the authors', our replay, independent ones."""

from typing import NamedTuple

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.records import Records
from suls.experiment.runs import KEY, ROW, setting
from suls.methods.catalogue import EXTENSIVE
from suls.report.paper.claims import IN_PHASE_ONE
from suls.report.paper.coverage import comparable_runs

LARGE_TREE_SCENARIOS = 50_000
THEIRS, REPLAY, AS_DESCRIBED = "Theirs", "Replay", "As described"
RECURSION, TO_THE_END = "Recursion, 3 s", "Recursion, to the end"
MILPS, PAPER_CLOCK = "MILPs, 60 s", "MILPs, 900 s"
INDEPENDENT = RECURSION, TO_THE_END, MILPS, PAPER_CLOCK


class Evidence(NamedTuple):
    name: str
    runs: pd.DataFrame
    has_milps: bool


def of_our_runs(name: str, runs: pd.DataFrame) -> Evidence:
    """Without blank rows, of which the paper claims nothing, and small trees' extensive forms."""
    blank = [[line[name] for name in ROW] for line in published.printed() if line["gap"] is None]
    is_blank = pd.MultiIndex.from_frame(runs[ROW]).isin(list(map(tuple, blank)))
    is_small = runs["realizations"].astype(float) ** (runs["stages"] - 1) < LARGE_TREE_SCENARIOS
    runs = runs[~is_blank & ~(is_small & (runs["base"] == EXTENSIVE))]
    is_proven = (runs["protocol"] == "converged") & runs["certified_gap"].notna()
    runs = runs.assign(gap=runs["gap"].mask(is_proven, runs["certified_gap"]))
    return Evidence(name, runs, bool((runs["engine"] == "milp").any()))


def all_evidence(records: Records) -> list[Evidence]:
    """One instance a row allows no test, unless the runs are on the paper's clock."""
    runs = records.paper_runs
    is_single = runs.groupby(ROW, dropna=False)["instance"].nunique().max() == 1
    if is_single and not (runs["protocol"] == "paper").all():
        return []
    ours = _with_references(runs, records.references) if records.references else {"Ours": runs}
    found = [of_our_runs(*entry) for entry in ours.items()]
    if records.is_beside_theirs:
        partners = found[0].runs[[*KEY, "optimum"]].drop_duplicates(KEY)
        found.insert(0, Evidence(THEIRS, comparable_runs(records.theirs).merge(partners), True))
    return found


def _with_references(
    replay: pd.DataFrame, references: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    baselines = references["baselines"].query("base == @EXTENSIVE")

    def with_baselines(runs: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([runs, baselines[~baselines["method"].isin(runs["method"])]])

    described = references["as_described"]
    # Phase I stalls by itself, so these runs owe nothing to a clock.
    phase_one = described[described["method"].isin(IN_PHASE_ONE) & (described["G"] == 2)]
    return {
        REPLAY: with_baselines(replay),
        AS_DESCRIBED: with_baselines(described),
        RECURSION: with_baselines(references["independent"]),
        TO_THE_END: phase_one.assign(gap=phase_one["certified_gap"]),
        MILPS: with_baselines(references["independent_milp"]),
        PAPER_CLOCK: references["equal_clocks"],
    }


def baselines_in(evidence: list[Evidence]) -> dict[str, pd.DataFrame]:
    """The runs of each extensive form, those with rounds of inequalities first."""
    found: dict[str, pd.DataFrame] = {}
    for runs in (own.runs for own in evidence if "base" in own.runs):
        started = runs[(runs["base"] == EXTENSIVE) & runs["gap"].notna()]
        found = dict(iter(started.groupby("method"))) | found
    return dict(sorted(found.items(), key=lambda entry: not any(setting(entry[1], "root_rounds"))))
