"""Which runs a figure draws. Its caption reads the same, and so names what is left out."""

import pandas as pd

from suls import solvers
from suls.experiment.plan.config import Config
from suls.experiment.records import Records
from suls.experiment.runs import ROW
from suls.methods.catalogue import EXACT, EXTENSIVE, METHODS, OWN_CUTS
from suls.report.outputs import FROM_HISTORY, figure_names

PROFILE_PERCENT = 5


def drawable(records: Records) -> list[str]:
    """The names of the figures that these records allow."""
    runs = records.runs
    rows = set(runs[ROW].itertuples(index=False, name=None))
    names = figure_names(rows, set(decompositions(runs)["G"]), bool(records.theirs))
    has_history = records.runs_with_history is not None
    return [name for name in names if has_history or name not in FROM_HISTORY]


def as_drawn(runs: pd.DataFrame, config: Config) -> pd.DataFrame:
    """With each `panel`'s title, and each method's `label` as its table has it.

    A method that ran under two protocols becomes two.
    """
    by_protocol = runs.groupby([*ROW[:4], "method"])["protocol"].transform("nunique") > 1
    suffix = (" (" + runs["protocol"] + ")").where(by_protocol, "")
    solver = runs["solver"].map(solvers.NAMES).where(runs["method"] == EXTENSIVE)
    titles = {name: described.title or name for name, described in config.sets.items()}
    panels = [
        f"{titles.get(name, name)}: Σ={stages}, b={periods}, R={branches}"
        for name, stages, periods, branches in runs[ROW[:4]].itertuples(index=False)
    ]
    return runs.assign(
        method=runs["method"] + suffix.where(runs["protocol"] != config.protocol, ""),
        label=solver.fillna(runs["method"]) + suffix,
        panel=[title[0].upper() + title[1:] for title in panels],
    )


def chooses_g(runs: pd.DataFrame) -> pd.Series:
    return runs["base"].isin([method.name for method in (*METHODS, OWN_CUTS) if method.chooses_g])


def decompositions(runs: pd.DataFrame) -> pd.DataFrame:
    """A user's function has no G, and the other methods have no iterations."""
    return runs[runs["G"].notna() & runs["iterations"].notna()]


def with_smallest_size(runs: pd.DataFrame) -> pd.DataFrame:
    """Each method with its smallest G. `exact` is the measure of the others, and is not drawn."""
    runs = runs[runs["method"] != EXACT]
    size = runs["G"].fillna(0)
    return runs[size == size.groupby([runs[n] for n in (*ROW[:4], "method")]).transform("min")]


def for_convergence(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs["method"] != EXACT) & (runs["optimum"] > 0) & runs["gap"].notna()]


def for_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Every method on every instance, failures included, as Dolan and Moré (2002) ask.

    Where not all methods ran on all instances, it takes the largest such block.
    """
    runs = with_smallest_size(runs)
    runs = runs[runs["optimum"] > 0]
    if runs.empty:
        return runs
    met = runs.groupby(["set", "instance"], sort=False)["method"].agg(frozenset)
    groups = list(met.unique())
    candidates = dict.fromkeys(one & other for one in groups for other in groups)
    best = max(candidates, key=lambda methods: len(methods) * met.map(methods.issubset).sum())
    instances = met.index[met.map(best.issubset)]
    is_in_block = pd.MultiIndex.from_frame(runs[["set", "instance"]]).isin(instances)
    return runs[is_in_block & runs["method"].isin(best)]
