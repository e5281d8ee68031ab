"""Which runs a figure draws. Its caption reads the same, and so names what is left out."""

import json

import pandas as pd

from suls.experiment.plan.config import Config
from suls.experiment.plan.variants import spell_setting
from suls.experiment.records import Records
from suls.experiment.runs import ROW, as_costs
from suls.methods.catalogue import EXACT, EXTENSIVE, METHODS, OWN_CUTS
from suls.milp import solvers
from suls.report.outputs import FROM_HISTORY, figure_names
from suls.report.paper.verdicts import can_judge

PROFILE_PERCENT = 5


def drawable(records: Records) -> list[str]:
    """The names of the figures that these records allow."""
    runs = records.runs
    rows = set(runs[ROW].itertuples(index=False, name=None)) if records.config.paper_tables else ()
    names = figure_names(
        rows,
        set(decompositions(runs)["G"]),
        has_their_runs=bool(records.theirs),
        has_verdicts=can_judge(records.paper_runs, records.theirs),
    )
    has_history = records.runs_with_history is not None
    return [name for name in names if has_history or name not in FROM_HISTORY]


def as_drawn(runs: pd.DataFrame, config: Config) -> pd.DataFrame:
    """With each `panel`'s title, and each method's `label` as its table has it.

    A method that ran under two protocols becomes two. For a user's model, each mix of parameters
    becomes a set, and the best proven bound stands in for the optimum. Profits are negated.
    """
    runs = as_costs(runs)
    by_protocol = runs.groupby([*ROW[:4], "method"])["protocol"].transform("nunique") > 1
    suffix = (" (" + runs["protocol"] + ")").where(by_protocol, "")
    solver = runs["solver"].map(solvers.NAMES).where(runs["method"] == EXTENSIVE)
    titles = {name: described.title or name for name, described in config.sets.items()}
    shapes = [
        f"Σ={stages}, b={periods}, R={branches}" if pd.isna(parameters) else _spelt(parameters)
        for _, stages, periods, branches, parameters in runs[[*ROW[1:4], "parameters"]].itertuples()
    ]
    panels = [
        f"{titles.get(name, name)}: {shape}".removesuffix(": ")
        for name, shape in zip(runs["set"], shapes, strict=True)
    ]
    is_model = runs["parameters"].notna()
    best_bound = runs.groupby(["set", "instance"])["lower_bound"].transform("max")
    return runs.assign(
        set=runs["set"].mask(is_model, pd.Series(panels, runs.index)),
        optimum=runs["optimum"].mask(is_model, best_bound),
        method=runs["method"] + suffix.where(runs["protocol"] != config.protocol, ""),
        label=solver.fillna(runs["method"]) + suffix,
        panel=[title[0].upper() + title[1:] for title in panels],
    )


def _spelt(parameters: str) -> str:
    return ", ".join(f"{key}={spell_setting(v)}" for key, v in json.loads(parameters).items())


def yardstick(runs: pd.DataFrame) -> str:
    """What `optimum` holds in the drawn runs."""
    is_model = runs["parameters"].notna()
    if not is_model.any():
        return "the optimum"
    return (
        f"the best {bound_name(runs)}" if is_model.all() else "the optimum, or a model’s best bound"
    )


def bound_name(runs: pd.DataFrame) -> str:
    names = {"min": "lower bound", "max": "upper bound"}
    return names[runs["sense"].iloc[0]] if runs["sense"].nunique() == 1 else "proven bound"


def _has_yardstick(runs: pd.DataFrame) -> pd.Series:
    return (runs["optimum"] > 0) | ((runs["optimum"] < 0) & runs["parameters"].notna())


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
    return runs[(runs["method"] != EXACT) & _has_yardstick(runs) & runs["gap"].notna()]


def for_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Every method on every instance, failures included, as Dolan and Moré (2002) ask.

    Where not all methods ran on all instances, it takes the largest such block.
    """
    runs = with_smallest_size(runs)
    runs = runs[_has_yardstick(runs)]
    if runs.empty:
        return runs
    met = runs.groupby(["set", "instance"], sort=False)["method"].agg(frozenset)
    groups = list(met.unique())
    candidates = dict.fromkeys(one & other for one in groups for other in groups)
    best = max(candidates, key=lambda methods: len(methods) * met.map(methods.issubset).sum())
    instances = met.index[met.map(best.issubset)]
    is_in_block = pd.MultiIndex.from_frame(runs[["set", "instance"]]).isin(instances)
    return runs[is_in_block & runs["method"].isin(best)]
