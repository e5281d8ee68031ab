"""The engine for a user's model. Its times of training leave out compiling."""

import runpy
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import islice, takewhile
from typing import Any, NamedTuple

import textbook
from measuring import apart
from sample_models import ambulances, hydro, lead_time

import suls
from suls import bundle
from suls.machine import peak_memory_mb
from suls.report.render import DASH, PlainTable, figure

Build = Callable[[], suls.Model]
BASELINE_SECONDS, OUR_SECONDS = 10, 15
FIVE_ITEM_ITERATIONS = 100, 200  # The first are of LP cuts alone, and later ones take MILPs too.
RACED: dict[str, Build] = {
    "hydro, an LP": hydro,
    "hydro with 6 plants on or off": partial(hydro, committed=6),
    "lead time": lead_time,
    "ambulances": ambulances,
}


class Measurement(NamedTuple):
    result: suls.Result
    added_mb: float

    @property
    def seconds(self) -> float:
        return self.result.history[-1].seconds


def _from_example(name: str, *arguments: Any, **options: Any) -> Any:
    return _example()[name](*arguments, **options)


@cache
def _example() -> dict[str, Any]:
    return runpy.run_path(str(bundle.ROOT / "examples" / "shared_machine.py"))


machine, paths = partial(_from_example, "build"), partial(_from_example, "paths")


def strengthened(state: Any, subproblems: list[Any]) -> list[suls.ReluCut]:
    return [one.lift(one.benders(state))[0] for one in subproblems]


def _measure_here(build: Build, seconds: float | None, settings: dict[str, Any]) -> Measurement:
    suls.solve(machine(stages=2), max_iterations=1)
    memory_mb = peak_memory_mb()
    stop = seconds and (lambda history: history[-1].seconds > seconds)
    result = suls.solve(build(), stop=stop or None, **settings)
    return Measurement(replace(result, policy=None), peak_memory_mb() - memory_mb)


def train(build: Build, seconds: float | None = None, **settings: Any) -> Measurement:
    """Until an iteration ends after so many `seconds`, if any are given. No policy is costed."""
    return apart(_measure_here, build, seconds, {"evaluation_time_limit": 1e-6} | settings)


def _bound_after(seconds: float, run: Measurement) -> float:
    return max(entry.lower_bound for entry in run.result.history if entry.seconds <= seconds)


def _baseline_bound(build: Build) -> float:
    history = takewhile(lambda entry: entry[0] <= BASELINE_SECONDS, textbook.train(build()))
    return max(bound for _, bound in history)


def _baseline_seconds(build: Build, iterations: int) -> float:
    return next(islice(textbook.train(build()), iterations - 1, None))[0]


def model_race() -> PlainTable:
    lines = []
    for name, build in RACED.items():
        theirs, ours = apart(_baseline_bound, build), train(build, OUR_SECONDS)
        caught_up = (entry.seconds for entry in ours.result.history if entry.lower_bound >= theirs)
        bounds = theirs, _bound_after(BASELINE_SECONDS, ours), _bound_after(OUR_SECONDS, ours)
        reached = next((figure(seconds, 1) for seconds in caught_up), DASH)
        lines.append([name, *(figure(bound, 2) for bound in bounds), reached])
    header = ["Model", "Baseline, 10 s", "Default, 10 s", "Default, 15 s", "Draws level (s)"]
    return PlainTable("Lower bounds against textbook SDDP", header, lines, text=(0,))


def model_speed() -> PlainTable:
    """Its last rows need two cores that are free."""
    sddp: dict[str, Any] = {"method": "SDDP", "max_iterations": 100}
    baseline, alone = apart(_baseline_seconds, hydro, 100), train(hydro, **sddp).seconds
    shared = train(hydro, **sddp, threads=2).seconds
    pairs = {
        "hydro, 100 iterations: the baseline, and SDDP": (baseline, alone),
        "The same: SDDP on one thread, and on two": (alone, shared),
    }
    five = partial(train, partial(machine, items=5), G=2, inequalities=paths)
    for count in FIVE_ITEM_ITERATIONS:
        pairs[f"Five items, {count} iterations: the default on one thread, and on two"] = (
            five(max_iterations=count, threads=1).seconds,
            five(max_iterations=count, threads=2).seconds,
        )
    for items in (2, 5):
        run = partial(train, partial(machine, items=items), max_iterations=20)
        pairs[f"{items} items, 20 iterations: strengthened cuts built in, and as one’s own"] = (
            run(method="extSDDiP-I-0", level_stall_iterations=20).seconds,
            run(cuts=strengthened).seconds,
        )
    lines = [
        [label, figure(a, 1), figure(b, 1), figure(a / b, 2)] for label, (a, b) in pairs.items()
    ]
    header = ["Runs", "First (s)", "Second (s)", "Speed-up"]
    return PlainTable("The time for equal iterations", header, lines, text=(0,))


def model_bounds() -> PlainTable:
    """The default method. A time limit includes compiling, and costing the policy."""
    with_paths = {"G": 2, "inequalities": paths}
    runs: dict[str, tuple[Build, dict[str, Any]]] = {
        "Five items, G=2, paths": (
            partial(machine, items=5),
            with_paths | {"time_limit": 30, "evaluation_time_limit": 10},
        ),
        "Two items, G=2, paths": (machine, with_paths | {"time_limit": 300}),
        "lead time": (lead_time, {"time_limit": 300, "evaluation_time_limit": 10}),
    }
    lines = []
    for name, (build, settings) in runs.items():
        result = apart(_measure_here, build, None, settings).result
        gap = figure(result.gap, 2) + (" sampled" if result.policy_cost is None else " proven")
        counts = map(str, (settings["time_limit"], result.iterations))
        lines.append([name, *counts, figure(result.lower_bound, 2), gap])
    header = ["Model", "Limit (s)", "# ite", "Lower bound", "Gap (%)"]
    return PlainTable("The default method on hard models", header, lines, text=(0,))


def model_growth() -> PlainTable:
    iterations, lines = 20, []
    shapes = {"12 stages, 3 outcomes": {}, "stages × 10": {"stages": 120}}
    shapes["outcomes × 10"] = {"realizations": 30}
    for method in ("SDDP", "extSDDiP-I-0"):
        settings: dict[str, Any] = {
            "method": method,
            "max_iterations": iterations,
            "inequalities": paths,
        }
        runs = {
            label: train(partial(machine, **shape), **settings) for label, shape in shapes.items()
        }
        times = [run.seconds / len(run.result.history) for run in runs.values()]
        for (label, run), seconds in zip(runs.items(), times, strict=True):
            figures = (
                figure(1000 * seconds, 0),
                figure(seconds / times[0], 1),
                figure(run.added_mb, 1),
            )
            lines.append([method, label, *figures])
    header = ["Method", "Model", "ms per iteration", "Growth", "Memory added (MB)"]
    return PlainTable(f"Growth over {iterations} iterations", header, lines, text=(0, 1))
