"""The settings that each protocol gives a row. See docs/method.md."""

import math
from typing import Any, NamedTuple

from suls.experiment.authors import published
from suls.experiment.authors.workbooks import their_runs
from suls.experiment.plan.as_run import as_run
from suls.experiment.plan.cases import Case, Shape
from suls.experiment.plan.config import Config
from suls.methods.catalogue import Method
from suls.methods.settings import Settings

PAPER_SECONDS = 900.0
BUDGETED = ("replay", "as_described")
AS_RUN = ("replay", "paper")


class Budget(NamedTuple):
    """A mean iteration count of the authors', in place of the clock that ended their runs."""

    iterations: int
    is_printed: bool


def protocol_settings(
    config: Config, set_name: str, shape: Shape, size: int, method: Method, has_own_limit: bool
) -> dict[str, Any]:
    """`has_own_limit` says that the config gives the row a `max_iterations`."""
    settings: dict[str, Any] = {}
    budget = published_budget(shape, size, method) if config.protocol in BUDGETED else None
    if config.protocol in AS_RUN:
        settings |= as_run(shape.stages, method, bool(budget) and not has_own_limit)
        if config.sets[set_name].folder is not None:
            del settings["level_stall_gain"]  # It is in the money of the paper's instances.
    if config.protocol == "paper":
        clocks = dict.fromkeys(("time_limit", "evaluation_time_limit"), PAPER_SECONDS)
        settings |= {"engine": "milp", **clocks}
    if config.protocol in BUDGETED:
        # A published count buys the same work only if it is counted the same way.
        settings |= {"count_iterations_from": 1, "stall_iterations": None}
    if is_budgeted(config, shape, size, method):
        settings["max_iterations"] = budget.iterations if budget else config.unpublished_budget
    return settings


def extensive_settings(config: Config, set_name: str, shape: Shape, solver: str) -> dict[str, Any]:
    """Beside the paper's rows it is the plain model, and spares a search that gains nothing."""
    if config.protocol == "converged":
        return {}
    most = config.highs_search_nodes
    # A user's own files may need the search for any plan, and the paper's protocol has one.
    may_skip = config.protocol in BUDGETED and config.sets[set_name].folder is None
    skips_search = may_skip and solver == "highs" and most is not None and shape.nodes > most
    return {"root_rounds": 0, "search": not skips_search}


def is_budgeted(config: Config, shape: Shape, size: int, method: Method) -> bool:
    """Whether the row's `max_iterations` stands in for the paper's clock."""
    return config.protocol in BUDGETED and (
        2 in method.phases or published_budget(shape, size, method) is not None
    )


def own_budgets(
    config: Config, cases: tuple[Case, ...], size: int, method: Method
) -> dict[Case, int | None]:
    """For each instance that the authors ran: their count, or None where Phase I stalled."""
    theirs = their_runs(config.archive) if config.protocol in BUDGETED else {}
    budgets: dict[Case, int | None] = {}
    for case in cases:
        run = theirs.get((case.name, size, method.name))
        if run and math.isfinite(run["iterations"]):
            has_stalled = 2 not in method.phases and run["training_seconds"] < PAPER_SECONDS
            budgets[case] = None if has_stalled else int(run["iterations"])
    return budgets


def own_sample_sizes(
    config: Config, cases: tuple[Case, ...], size: int, method: Method
) -> dict[Case, int]:
    """For each instance on which the authors' clock cut the upper bound's sample short."""
    theirs = their_runs(config.archive) if config.protocol == "replay" else {}
    runs = {case: theirs.get((case.name, size, method.name)) for case in cases}
    return {
        case: int(run["sample_size"])
        for case, run in runs.items()
        if run and 1 < run["sample_size"] < Settings.scenarios
    }


def published_budget(shape: Shape, size: int, method: Method) -> Budget | None:
    """Phase I alone has one where the clock ended it. Phase II may borrow a smaller G's."""
    for smaller in range(size, 0, -1) if 2 in method.phases else [size]:
        line = published.best_known().get((*shape[:3], smaller, method.name))
        if line and line["iterations"] and (2 in method.phases or line["seconds"] > PAPER_SECONDS):
            return Budget(line["iterations"], "table" in line)
    return None
