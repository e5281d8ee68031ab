"""The engine for a user's model, on the shared machine of `examples/`."""

import runpy
import time
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
from measuring import apart

import suls
from suls import bundle
from suls.machine import peak_memory_mb
from suls.report.render import PlainTable, figure


class Measurement(NamedTuple):
    result: suls.Result
    solver_share: float
    added_mb: float


def _measure_here(shape: dict[str, int], method: str, settings: dict[str, Any]) -> Measurement:
    """Only the time within HiGHS's `run` counts as the solver's."""
    example = runpy.run_path(str(bundle.ROOT / "examples" / "shared_machine.py"))
    suls.solve(example["build"](stages=2), method, max_iterations=1)
    memory_mb, run, inside = peak_memory_mb(), highspy.Highs.run, 0.0

    def timed_run(solver: highspy.Highs) -> Any:
        nonlocal inside
        inside -= time.perf_counter()
        status = run(solver)
        inside += time.perf_counter()
        return status

    highspy.Highs.run = timed_run  # type: ignore[method-assign,assignment]
    start = time.perf_counter()
    result = suls.solve(
        example["build"](**shape), method, inequalities=example["paths"], **settings
    )
    share = inside / (time.perf_counter() - start)
    return Measurement(replace(result, policy=None), share, peak_memory_mb() - memory_mb)


def model_bounds() -> PlainTable:
    """The short runs train for all their time. The long ones include the policy's evaluation."""
    short = {"time_limit": 30, "evaluation_time_limit": 20}
    runs = [
        (2, "extSDDiP-I-0", short | {"G": 2}),
        (2, "extSDDiP-I/ReLU", {"time_limit": 300, "G": 2}),
        (5, "extSDDiP-I-0", short | {"G": 2}),
        (5, "extSDDiP-I/ReLU", {"time_limit": 300, "G": 1}),
    ]
    lines = []
    for items, method, settings in runs:
        result, share, _ = apart(_measure_here, {"items": items}, method, settings)
        key = [items, f"{method}, G={result.G}", settings["time_limit"], result.iterations]
        gap = figure(result.gap, 2) + (" sampled" if result.policy_cost is None else " proven")
        figures = [figure(result.lower_bound, 2), gap, figure(100 * share, 0)]
        lines.append([*map(str, key), figure(result.history[-1].seconds, 0), *figures])
    header = ["Items", "Method", "Limit (s)", "# ite", "Training (s)", "Lower bound", "Gap"]
    return PlainTable("The shared machine", [*header, "In HiGHS (%)"], lines, text=(1,))


def model_growth() -> PlainTable:
    iterations, lines, runs = 20, [], []
    settings = {"G": 1, "max_iterations": iterations, "evaluation_time_limit": 1e-6}
    shapes = {"12 stages, 3 outcomes": {}, "stages × 10": {"stages": 120}}
    for label, shape in (shapes | {"outcomes × 10": {"realizations": 30}}).items():
        result, _, memory = apart(_measure_here, shape, "extSDDiP-I-0", settings)
        runs.append(seconds := result.history[-1].seconds / len(result.history))
        growth = figure(seconds / runs[0], 1)
        lines.append([label, figure(1000 * seconds, 0), growth, figure(memory, 1)])
    header = ["Model", "ms per iteration", "Growth", "Memory added (MB)"]
    title = f"Growth of extSDDiP-I-0 (G=1) over {iterations} iterations"
    return PlainTable(title, header, lines, text=(0,))
