"""Solvers that we did not write, given our problems."""

import resource
import time
import warnings
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import suls
from suls.export import export

SCIP_BYTES = 8_000_000_000
# From stockpyl's documentation, where the last period's two costs are paid once more at the end.
SETUP, PRODUCTION, HOLDING, BACKLOG, SPREAD = 50, 2, 1, 20, 0.2


def normal_demand(periods: int, mean: float) -> suls.Instance:
    stages = [
        suls.Stage(
            mean, SETUP, PRODUCTION, k * HOLDING, backlog_cost=k * BACKLOG, demand_sd=SPREAD * mean
        )
        for k in [1] * (periods - 1) + [2]
    ]
    return suls.Instance(stages, decide="before")


def stockpyl(periods: int, mean: float) -> tuple[float, float]:
    """The cost of `normal_demand`, and the seconds taken."""
    with warnings.catch_warnings(action="ignore"):
        from stockpyl.finite_horizon import finite_horizon_dp

        start = time.perf_counter()
        costs = HOLDING, BACKLOG, HOLDING, BACKLOG, PRODUCTION, SETUP
        answer = finite_horizon_dp(periods, *costs, mean, SPREAD * mean)
    return float(answer[2]), time.perf_counter() - start


def scip(instance: suls.Instance, seconds: float, gap: float) -> tuple[float | None, float]:
    """The gap that SCIP proves from the SMPS files, reading included, and the seconds taken."""
    with TemporaryDirectory() as folder:
        export(instance, path := Path(folder, "instance.smps"))
        child = get_context("spawn").Process(target=_run_scip, args=(path, seconds, gap))
        child.start()
        child.join(1.25 * seconds)  # It looks at no clock while it reads.
        child.kill()
        with suppress(FileNotFoundError):
            proven, taken = map(float, path.with_suffix(".answer").read_text().split())
            return proven, taken
    return None, seconds


def _run_scip(path: Path, seconds: float, gap: float) -> None:
    import pyscipopt

    resource.setrlimit(resource.RLIMIT_DATA, (SCIP_BYTES, SCIP_BYTES))
    model, start = pyscipopt.Model(), time.perf_counter()
    model.hideOutput()
    with suppress(MemoryError):
        model.readProblem(str(path))
        left = max(seconds - (time.perf_counter() - start), 0)
        model.setParams({"limits/time": left, "limits/gap": gap / 100})
        model.optimize()
        if model.getNSols():
            proven = 100 * (1 - max(model.getDualbound(), 0) / model.getPrimalbound())
            path.with_suffix(".answer").write_text(f"{proven} {time.perf_counter() - start}")
