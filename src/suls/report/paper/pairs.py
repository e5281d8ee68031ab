"""Each of our runs beside the authors' run of the same method on the same instance."""

import pandas as pd

from suls.experiment.authors.workbooks import TheirRuns
from suls.experiment.plan.protocols import PAPER_SECONDS
from suls.experiment.runs import ROW
from suls.methods.catalogue import METHODS
from suls.report.paper.coverage import comparable_runs

BOUNDS = {"lower_bound": "Lower bound", "upper_bound": "Upper bound"}
PHASE_ONE_ALONE = [method.name for method in METHODS if method.phases == (1,)]
_THEIRS = [*BOUNDS, "gap", "iterations", "inequalities", "training_seconds"]


def pair_runs(runs: pd.DataFrame, theirs: TheirRuns) -> pd.DataFrame:
    """The comparable runs, with the authors' figures as `their_*`.

    A bound's `*_difference` is ours less theirs, in percent of theirs. `is_result` says that
    neither a clock nor a budget decided the count of iterations.
    """
    if not theirs or runs.empty:
        return pd.DataFrame()
    known = comparable_runs(theirs).set_index([*ROW, "instance"])
    pairs = runs.dropna(subset="G").astype({"G": int, "iterations": float, "inequalities": float})
    partners = known[_THEIRS].add_prefix("their_").join(known["is_printed"])
    pairs = pairs.join(partners, on=[*ROW, "instance"], how="inner")
    for bound in BOUNDS:
        pairs[f"{bound}_difference"] = 100 * (pairs[bound] / pairs[f"their_{bound}"] - 1)
    pairs["is_result"] = (
        pairs["method"].isin(PHASE_ONE_ALONE)
        & (pairs["their_training_seconds"] < PAPER_SECONDS)
        & pairs["budget"].isna()
    )
    return pairs


def within(pairs: pd.DataFrame, bound: str, percent: float) -> int:
    """A bound that either side lacks does not agree."""
    return int((pairs[f"{bound}_difference"].abs() <= percent).sum())


def same_iterations(pairs: pd.DataFrame) -> tuple[int, int]:
    """How many runs stopped at the authors' iteration, of those where that is a result."""
    results = pairs[pairs["is_result"]]
    return int((results["iterations"] == results["their_iterations"]).sum()), len(results)


def near_in_inequalities(pairs: pd.DataFrame, percent: float) -> tuple[int, int]:
    """How many rows have a mean count so near the authors', of those where they added some."""
    means = pairs.groupby(ROW)[["inequalities", "their_inequalities"]].mean()
    ours, theirs = means[means["their_inequalities"] > 0].to_numpy().T
    return int((abs(ours - theirs) <= percent / 100 * theirs).sum()), len(theirs)
