"""The columns that a table can show. Each is declared here, once."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple


class Measure(NamedTuple):
    """A figure of each run. `of` takes the frame of runs.csv and gives a column of it.

    `margin` gives half the 95% interval of one that rests on a sample. A figure that `is_a_cost`
    of a policy is a profit where the model maximises.
    """

    heading: str
    digits: int
    is_less_better: bool | None
    of: Callable[[Any], Any]
    meaning: str = ""
    margin: Callable[[Any], Any] | None = None
    is_a_cost: bool = False


def _sample_margin(runs: Any) -> Any:
    of_policy = runs["upper_bound"].where(runs["sense"] != "max", runs["lower_bound"])
    return (of_policy - runs["sample_mean"]).abs().fillna(0.0)


MEASURES = {
    "gap": Measure("Gap", 2, True, lambda runs: runs["gap"], "Gap is in percent."),
    "proven_gap": Measure(
        "Gap",
        2,
        True,
        lambda runs: runs["certified_gap"].fillna(runs["gap"]),
        "Gap runs from the lower bound to the policy’s exact cost, in percent.",
    ),
    "seconds": Measure("Time (s)", 2, True, lambda runs: runs["seconds"]),
    "cpu_seconds": Measure(
        "CPU (s)",
        2,
        True,
        lambda runs: runs["cpu_seconds"],
        "CPU is the processor time of the whole job, its start included.",
    ),
    "iterations": Measure("# ite", 0, True, lambda runs: runs["iterations"]),
    "inequalities": Measure("# VI", 0, None, lambda runs: runs["inequalities"]),
    "shortfall": Measure(
        "Shortfall",
        2,
        True,
        lambda runs: 100 * (1 - runs["lower_bound"] / runs["optimum"]),
        "Shortfall is the percent by which the lower bound is below the optimum.",
    ),
    "excess": Measure(
        "Excess",
        2,
        True,
        lambda runs: 100 * (runs["policy_cost"] / runs["optimum"] - 1),
        "Excess is the percent by which the policy’s exact cost is above the optimum.",
    ),
    "certified_gap": Measure(
        "Cert. gap",
        2,
        True,
        lambda runs: runs["certified_gap"],
        "The certified gap runs from the lower bound to the policy’s exact cost, in percent.",
    ),
    "lower_bound": Measure("LB", 2, False, lambda runs: runs["lower_bound"]),
    "upper_bound": Measure("UB", 2, True, lambda runs: runs["upper_bound"]),
    "policy_cost": Measure("Cost", 2, True, lambda runs: runs["policy_cost"], is_a_cost=True),
    "sample_mean": Measure(
        "Mean cost",
        2,
        True,
        lambda runs: runs["sample_mean"].fillna(runs["policy_cost"].where(runs["risk"].isna())),
        "Mean cost is the policy’s on a fresh sample, with its 95% interval, or is exact where it "
        "has no interval.",
        margin=_sample_margin,
        is_a_cost=True,
    ),
    "test_cost": Measure(
        "Test cost",
        2,
        True,
        lambda runs: runs["test_mean"],
        "Test cost is the policy’s mean on scenarios that it was not trained on, the same for "
        "every method, with its 95% interval.",
        margin=lambda runs: runs["test_margin"],
        is_a_cost=True,
    ),
}
PAPER_COLUMNS = ["gap", "seconds", "iterations", "inequalities"]
OWN_COLUMNS = ["proven_gap", *PAPER_COLUMNS[1:]]
MODEL_COLUMNS = ["lower_bound", "upper_bound", "proven_gap", "seconds", "iterations"]
# What `by` can split a table's rows by, and its symbol.
SPLITS = {
    "stages": "Σ",
    "realizations": "R",
    "periods": "b",
    "production_ratio": "g/h",
    "setup_ratio": "f/h",
    "instance": "Instance",
}


class TableColumn(NamedTuple):
    """A statistic of a measure over a row's runs. A difference is from the method `rival`."""

    name: str
    measure_name: str
    statistic: Literal["mean", "sd", "seed_sd", "difference"] = "mean"
    rival: str = ""

    @property
    def measure(self) -> Measure:
        return MEASURES[self.measure_name]

    @property
    def is_less_better(self) -> bool | None:
        return True if self.statistic in ("sd", "seed_sd") else self.measure.is_less_better


def parse_column(name: str) -> TableColumn:
    """From a measure's name, alone or followed by `_sd`, `_seed_sd` or `_vs_METHOD`."""
    measure, is_difference, rival = name.partition("_vs_")
    candidates = [
        TableColumn(name, measure, "difference", rival) if is_difference else None,
        TableColumn(name, name),
        TableColumn(name, name.removesuffix("_seed_sd"), "seed_sd"),
        TableColumn(name, name.removesuffix("_sd"), "sd"),
    ]
    for column in candidates:
        if column and column.measure_name in MEASURES:
            return column
    raise ValueError(
        f"unknown column {name!r}; choose from {', '.join(MEASURES)}, each of which may end in "
        "_sd, _seed_sd or _vs_METHOD"
    )
